import gzip
import json
import sys
import warnings

import numpy as np
import pytest

from randcheck.harness.errors import InputError
from tests.samplers.chains.tools import assert_same, chains

DRAWS = np.random.default_rng(5).normal(size=(2, 12, 2)).round(6)
ROWS = [(c + 1, d + 1, *DRAWS[c, d]) for c in range(2) for d in range(12)]


@pytest.fixture
def write(tmp_path):
    def files(*texts, names=("one.csv", "two.csv", "three.csv")):
        for name, text in zip(names, texts, strict=False):
            (tmp_path / name).write_text(text)
        return [tmp_path / name for name in names[: len(texts)]]

    return files


def table(header, pattern, rows=ROWS):
    return header + "".join(pattern.format(*row, i=i) + "\n" for i, row in enumerate(rows, 1))


FIRST, SECOND = (table("a,b\n", "{2},{3}", rows) for rows in (ROWS[:12], ROWS[12:]))
SAME = {
    "chain column": [table("chain,draw,a,b\n", "{0},{1},{2},{3}")],
    "interleaved": [table("Chain,a,b\n", "{0},{2},{3}", sorted(ROWS, key=lambda row: row[1]))],
    "named chains": [table("a,chain,b\n", "{2},run {0},{3}")],
    "posterior": [table('"","a","b",".chain",".iteration",".draw"\n', '"{i}",{2},{3},{0},{1},{i}')],
    "write.table": [table('"chain" "a" "b"\n', '"{i}" {0} {2} {3}')],
    "write.csv2": [table("chain;a;b\n", "{0};{2};{3}").replace(".", ",")],
    "iterations start again": [table("iter,a,b\n", "{1},{2},{3}")],
    "ggmcmc": [
        table("Iteration,Chain,Parameter,value\n", "{1},{0},a,{2}") + table("", "{1},{0},b,{3}")
    ],
    "a file a chain": [FIRST, SECOND],
    "columns in another order": [FIRST, table("b\ta\n", "{3}\t{2}", ROWS[12:])],
}


@pytest.mark.parametrize("name", SAME)
def test_csv(write, name):
    fit = chains(write(*SAME[name]))
    assert fit.names == ["a", "b"]
    assert np.array_equal(fit.draws, DRAWS)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (SECOND.replace("b", "c"), r"two.csv lacks the column b"),
        (SECOND.replace("b", "a"), r"two.csv has two columns named 'a'"),
        (SECOND[:-12], r"two.csv: line 13 has 1 cell .* truncated"),
        (SECOND.replace(str(DRAWS[1, 3, 1]), "nan"), r"b is NaN at draw 4 of .*two.csv \(line 5\)"),
        ("a,b\n", "two.csv: it is text with no numbers"),
    ],
)
def test_says_where_the_fault_is(write, second, cause):
    with pytest.raises(InputError, match=cause):
        chains(write(FIRST, second))


def test_one_file_is_not_two_chains(write):
    with pytest.raises(InputError, match="given twice"):
        chains(write(FIRST) * 2)


def test_numpy_files(tmp_path):
    np.save(tmp_path / "all.npy", DRAWS)
    np.savez_compressed(tmp_path / "all.npz", a=DRAWS[..., 0], b=DRAWS[..., 1])
    each = [tmp_path / f"{chain}.npy" for chain in range(2)]
    for path, draws in zip(each, DRAWS, strict=True):
        np.save(path, draws)
    for given in (tmp_path / "all.npy", tmp_path / "all.npz", each):
        assert np.array_equal(chains(given).draws, DRAWS)


def stan(saved="true", method="sample"):
    """Five warm-up iterations thinned by two leave three rows."""
    settings = f"method = {method} (Default)\nnum_samples = 24\nnum_warmup = 5\n"
    settings += f"save_warmup = {saved}\nthin = 2"
    return (
        "".join(f"#   {line}\n" for line in ["stan_version_major = 2", *settings.split("\n")])
        + "lp__,accept_stat__,divergent__,energy__,b.1\n"
        + "-9,0,1,inf,nan\n" * 3 * (saved == "true")
        + "# Adaptation terminated\n# 1, 2\n"
        + "".join(f"{a},0.75,{int(d == 4)},1,{b}\n" for _, d, a, b in ROWS[:12])
    )


@pytest.mark.parametrize("saved", ["true", "false", "0"])
def test_cmdstan(write, saved):
    fit = chains(write(stan(saved) + "# \n#  Elapsed Time: 1 seconds\n"))
    assert (fit.names, fit.thin, fit.acceptance.tolist()) == (["lp__", "b.1"], 2, [0.75])
    assert np.array_equal(fit.draws, DRAWS[:1])
    assert np.argwhere(fit.divergent).tolist() == [[0, 3]]


def test_cmdstan_cut_inside_its_last_number(write):
    with pytest.raises(InputError, match="line 23 is truncated"):
        chains(write("\n".join(stan().split("\n")[:23])[:-2]))


def test_cmdstan_output_that_is_not_mcmc(write):
    with pytest.raises(InputError, match="method=variational"):
        chains(write(stan(method="variational")))


CODA = [
    "".join(f"{101 + 5 * d}  {x}\n" for values in chain.T for d, x in enumerate(values))
    for chain in DRAWS
]
INDEX = "b[1,1] 1 12\nb[1,2] 13 24\n"


@pytest.mark.parametrize(
    "names",
    [("CODAchain1.txt", "CODAchain2.txt", "CODAindex.txt"), ("c1.txt", "c2.txt", "cIndex.txt")],
)
def test_coda_with_or_without_its_index_named(write, names):
    paths = write(*CODA, INDEX, names=names)
    for given in (paths, paths[:2], paths[2], paths[::-1][:1] + paths[:2]):
        fit = chains(given)
        assert (fit.names, fit.thin) == (["b[1,1]", "b[1,2]"], 5)
        assert np.array_equal(fit.draws, DRAWS)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([CODA[0]], "give the index file too"),
        ([INDEX], "give the chains' files too"),
        ([CODA[0].rsplit("\n", 2)[0], INDEX], "23 values, but its index lists 24"),
        ([CODA[0], "a 1 11\nb 12 24\n"], "b has 13 draws"),
    ],
)
def test_bad_coda(write, texts, cause):
    with pytest.raises(InputError, match=cause):
        chains(write(*texts))


@pytest.mark.parametrize(
    "name",
    ["cmdstan_logistic", "cmdstan_warmup", "cmdstan_warmup_thinned", "coda_bugs", "coda_jags"],
)
def test_real_sampler_output_matches_posterior_and_coda(shared, name):
    folder = shared / "reference" / "formats"
    case = json.loads((folder / "expected.json").read_text())["cases"][name]
    for files in (case["files"], case["files"] + case.get("index_files", [])):
        fit = chains([folder / file for file in files])
        assert fit.names == list(case["parameters"])
        assert (*fit.draws.shape[:2], fit.thin) == (case["chains"], case["draws"], case["thin"])
        found = {
            "first": fit.draws[0, 0],
            "last": fit.draws[-1, -1],
            "mean": fit.draws.mean((0, 1)),
        }
        for key, values in found.items():
            assert values == pytest.approx([p[key] for p in case["parameters"].values()], rel=1e-12)
        if "divergences" in case:
            assert fit.divergent.sum(axis=1).tolist() == case["divergences"]


@pytest.fixture
def inference():
    pytest.importorskip("h5netcdf")
    with warnings.catch_warnings(action="ignore"):
        arviz = pytest.importorskip("arviz")
        return arviz.from_dict(
            posterior={"mu": DRAWS[..., 0], "theta": DRAWS},
            sample_stats={"diverging": DRAWS[..., 0] > 1, "energy": DRAWS[..., 1]},
            warmup_posterior={"mu": DRAWS[..., 0] + 9, "theta": DRAWS + 9},
            save_warmup=True,
            coords={"school": ["Choate", "Exeter"]},
            dims={"theta": ["school"]},
        )


def test_arviz_and_the_file_that_it_writes(inference, tmp_path):
    path, packed = tmp_path / "fit.nc", tmp_path / "fit.nc.gz"
    inference.to_netcdf(str(path))
    packed.write_bytes(gzip.compress(path.read_bytes()))
    for given in (inference, path, packed):
        fit = chains(given)
        assert fit.names == ["mu", "theta[Choate]", "theta[Exeter]"]
        assert np.array_equal(fit.draws, DRAWS[..., [0, 0, 1]])
        assert np.array_equal(fit.divergent, DRAWS[..., 0] > 1)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cut short"):
        chains(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr_stores(inference, tmp_path, version):
    if int(pytest.importorskip("zarr").__version__[0]) < version:
        pytest.skip("this zarr is older than the format")
    for group in ("posterior", "sample_stats"):
        inference[group].to_zarr(tmp_path, group=group, zarr_format=version, consolidated=False)
    assert_same(chains(tmp_path), chains(inference))


@pytest.mark.filterwarnings("ignore")
def test_the_variables_of_a_zarr_store_come_in_order_of_name(tmp_path):
    pytest.importorskip("zarr")
    variables = dict.fromkeys("hbfdgace", (("chain", "draw"), DRAWS[..., 0]))
    pytest.importorskip("xarray").Dataset(variables).to_zarr(tmp_path, group="posterior")
    assert list(chains(tmp_path).names) == list("abcdefgh")


def test_emcee_is_cut_at_its_iteration(tmp_path):
    emcee, h5py = pytest.importorskip("emcee"), pytest.importorskip("h5py")
    path = tmp_path / "run.h5"
    backend = emcee.backends.HDFBackend(str(path))
    sampler = emcee.EnsembleSampler(6, 2, lambda x: -x @ x / 2, backend=backend)
    start = emcee.State(DRAWS[0, :6], random_state=np.random.RandomState(0).get_state())
    for _ in zip(range(15), sampler.sample(start, iterations=40), strict=False):
        pass
    with h5py.File(path) as file:
        assert len(file["mcmc/chain"]) == 40
    for given in (path, sampler, backend):
        fit = chains(given)
        assert fit.walkers
        assert fit.draws.shape == (6, 15, 2)
        assert np.array_equal(fit.draws, sampler.get_chain().swapaxes(0, 1))
        assert_same(fit, chains(sampler.get_chain(), axes="draw,walker"))


def test_hdf5_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    (tmp_path / "fit.nc").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(99))
    with pytest.raises(InputError, match=r"randcheck\[hdf5\]"):
        chains(tmp_path / "fit.nc")
