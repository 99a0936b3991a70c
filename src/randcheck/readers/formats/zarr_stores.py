"""ArviZ's zarr stores, which are folders."""

from typing import Any

from randcheck.harness.decorators import register_format
from randcheck.harness.errors import InputError
from randcheck.readers import inference
from randcheck.readers.recordings import Request
from randcheck.readers.sources import Folder, Source


@register_format("zarr", kinds="chains", markers=("zarr.json", ".zgroup"))
def read_zarr(source: Source, request: Request) -> inference.Inference:
    if not isinstance(source, Folder):
        raise InputError("it is a file, but a zarr store is a folder; leave --format out")
    with inference.reading("zarr stores"):
        import xarray
        import zarr

        path = str(source.path.resolve())  # so that no name is taken for an address
        store = zarr.open_group(path, mode="r")
        groups = sorted(store.group_keys())
        if "posterior" not in groups and not list(store.array_keys()):
            raise InputError("this zarr store has no posterior group; save the draws in one")

        def open_group(group: str | None) -> Any:
            dataset = xarray.open_dataset(
                path, group=group, engine="zarr", consolidated=False, decode_timedelta=False
            )
            # A store keeps no order: zarr lists its arrays as its threads happen to find them.
            in_order = {name: dataset[name] for name in sorted(dataset.data_vars)}
            return dataset.drop_vars(list(in_order)).assign(in_order)

        return inference.read(groups, open_group)
