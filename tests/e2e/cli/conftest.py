from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_surroundings(
    tmp_path: Path, tmp_path_factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch
) -> None:
    """Commands run in an empty folder, with their own data and temporary folders."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SAPWOOD_SERVER", raising=False)
    monkeypatch.setenv("SAPWOOD_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.setenv("TMPDIR", str(tmp_path_factory.mktemp("tmp")))
