from randcheck.harness.running import dependencies


def test_a_package_that_is_built_again_under_one_version_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(dependencies, "library_folders", lambda: [str(tmp_path)])
    (tmp_path / "mine-1.0.dist-info").mkdir()
    seen = []
    for checksum in ("aaaa", "aaaa", "bbbb"):
        (tmp_path / "mine-1.0.dist-info/RECORD").write_text(f"mine.py,sha256={checksum},10\n")
        seen.append(dependencies.installed())
    assert seen[0] == seen[1] != seen[2]
