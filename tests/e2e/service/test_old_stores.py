"""Every release opens what tests/releases/freeze.py stored for the releases before it."""

import json
import tarfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from harness import ROOT, Server, restore, skeleton_size

RELEASES = sorted(path.parent for path in ROOT.glob("tests/releases/*/contents.json"))


def open_release(
    start: Callable[..., Server], folder: Path, release: Path, form: str = "store"
) -> tuple[Server, Any]:
    """A server on what it stored, and what is known of that."""
    with tarfile.open(release / "files.tar.xz") as archive:
        archive.extractall(folder)
    if form == "backup":
        restore(folder / "backup", folder / "data0")
    else:
        (folder / "store").rename(folder / "data0")
    return start(), json.loads((release / "contents.json").read_text())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("form", ["store", "backup"])
def test_an_old_store_opens(
    start: Callable[..., Server], tmp_path: Path, release: Path, form: str
) -> None:
    server, known = open_release(start, tmp_path, release, form)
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


def test_a_session_from_before_carbon_goes_on_by_schedule(
    start: Callable[..., Server], tmp_path: Path
) -> None:
    server, known = open_release(start, tmp_path, ROOT / "tests/releases/0.1.0")
    old, twin = known["id"], known["fork"]
    stored = server.session(old)
    assert not stored.living and stored.revision == known["revision"]
    assert stored.measures.living_plants > 0 and stored.measures.shoot_kg > 0

    def has_carbon(session_id: str) -> bool:
        reply = server.call("GetPlant", session_id=session_id, plant_ids=[1], omit_parts=True)
        return bool(reply.plant.HasField("carbon"))

    assert not server.step(old, 1).living and not has_carbon(old)
    assert server.edit(twin, {"set_schedule": {"schedule": False}}).session.living
    assert skeleton_size(server.export(twin)) == pytest.approx(known["skeleton"], 1e-5)
    assert server.step(twin, 1).living and has_carbon(twin)
    assert not server.edit(twin, {"set_schedule": {"schedule": True}}).session.living
