"""Every release opens what tests/releases/freeze.py stored for the releases before it."""

import json
import tarfile
from collections.abc import Callable
from pathlib import Path

import pytest

from harness import ROOT, Server, restore, skeleton_size

RELEASES = sorted(path.parent for path in ROOT.glob("tests/releases/*/contents.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("form", ["store", "backup"])
def test_an_old_store_opens(
    start: Callable[..., Server], tmp_path: Path, release: Path, form: str
) -> None:
    with tarfile.open(release / "files.tar.xz") as archive:
        archive.extractall(tmp_path)
    if form == "backup":
        restore(tmp_path / "backup", tmp_path / "data0")
    else:
        (tmp_path / "store").rename(tmp_path / "data0")
    known = json.loads((release / "contents.json").read_text())
    server = start()
    assert server.call("CheckStore").report.sound_sessions == 2
    assert {s.owner for s in server.call("ListSessions").sessions} == {"keeper"}
    assert server.step(known["id"], **known["last_step"], request_id="last").revision == (
        known["revision"]
    )
    loaded = server.call("LoadSession", content=(tmp_path / "session").read_bytes()).session.id
    for session_id in (known["id"], known["fork"], loaded):
        assert skeleton_size(server.export(session_id)) == pytest.approx(known["skeleton"], 1e-5)
    assert server.step(loaded, 2, seconds=0.05).age_days == pytest.approx(known["age_days"] + 2)
    for _ in range(known["undo_depth"]):
        undone = server.call("Undo", session_id=known["id"]).session
    assert undone.undo_depth == 0
