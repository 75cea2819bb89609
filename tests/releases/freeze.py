#!/usr/bin/python3
"""Records what this release stores and serves, in tests/releases/VERSION, for later ones to match.

Run it after `./run build`, before a release. Never run it again for a version that has shipped.
"""

import base64
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "e2e"))
from harness import ANN, ROOT, Server, message_type, skeleton_size  # noqa: E402

LAST_STEP_DAYS = 0.3
SECONDS = 0.05
WALL = {"box": {"center": {"y": 0.4, "z": 0.5}, "size": {"x": 30, "y": 0.1, "z": 1}}}
POST = {"cylinder": {"start": {"x": 0.2}, "end": {"x": 0.2, "z": 1}, "radius_m": 0.01}}
ROOF = {"mesh": {"vertices": [0, 0, 2, 1, 0, 2, 0, 1, 2], "indices": [0, 1, 2]}}
FAN = {"position": {"x": -1, "z": 0.5}, "velocity": {"x": 5}, "particles": 200}
FLOOR = {"ground": {"height_m": -5}}
ATTRACTIONS = [{"points": [{"x": 0.1, "z": 0.3}]}]
WEATHER = {"days": [{"temperature_c": 21, "rain_mm": 6}, {"temperature_c": 19}], "repeat": True}
SOIL = {"size": {"x": 12, "y": 2, "z": 1.5}, "cell_size_m": 0.25, "rocks": {}}


def one_species_of_each_model(server):
    by_model = {}
    for summary in server.call("ListSpecies").species:
        species = server.call("GetSpecies", name=summary.name).species
        by_model.setdefault(species.WhichOneof("model"), species.name)
    return ["bean", *(name for model, name in by_model.items() if model != "phytomer_model")]


def file_planting(server, extension, x):
    grown = {"plantings": [{"species": "maize"}], "soil": {}}
    content = server.export(server.call("CreateSession", scene=grown, days=8).session.id, extension)
    file = {"name": f"plant.{extension.lower()}", "content": base64.b64encode(content).decode()}
    return {"file": file, "position": {"x": x}}


def make_scene(server):
    sown = [
        {"species": name, "position": {"x": i}}
        for i, name in enumerate(one_species_of_each_model(server))
    ]
    read = [file_planting(server, kind, -1 - i) for i, kind in enumerate(("XML", "RSML", "CSV"))]
    own = {"name": "own", "tree_model": {}}
    return {
        "seed": 7,
        "plantings": sown + read,
        "species": [own],
        "obstacles": [WALL, POST, FLOOR],
        "avoidance": {},
        "attractions": ATTRACTIONS,
        "light": {},
        "soil": SOIL,
        "weather": WEATHER,
        "physics": {},
        "wind": {"speed_m_per_s": 2},
        "sun": {"azimuth_deg": 30},
        "paint": [{"center": {"x": 1, "z": 1}, "radius_m": 0.3, "strength": 1}],
    }


def climber_part(server, session_id):
    for reply in server.stream("GetPlant", session_id=session_id):
        plant = reply.plant
        if plant.species and server.call("GetSpecies", name=plant.species).species.HasField(
            "climber_model"
        ):
            stems = [part for part in plant.parts if part.kind == plant.parts[0].kind]
            return {"plant_id": plant.id, "part_id": stems[-1].id}
    sys.exit("the scene has no climber")


def make_edits(server, session_id):
    """Of plant 1, a bean, where they need a part."""
    parts = next(
        reply.plant.parts
        for reply in server.stream("GetPlant", session_id=session_id, plant_ids=[1])
        if reply.plant.parts
    )
    stems = [part for part in parts if part.kind == parts[0].kind]
    part = {"plant_id": 1, "part_id": stems[1].id}
    return [
        {"add_plants": {"planting": {"species": "own", "position": {"x": -4}}}},
        {"add_obstacle": ROOF},
        {"set_parameters": {"plant_ids": [1], "overrides": [{"path": "spacing_m", "value": "1"}]}},
        {"add_shoot": {"plant_id": 1, "parent_node_id": stems[0].id, "pitch_deg": 40}},
        {"append_phytomers": {"plant_id": 1, "shoot_id": stems[-1].shoot_id}},
        {"prune": {"plant_id": 1, "part_id": stems[-1].id}},
        {"irrigate": {"millimetres": 5}},
        {"fertilise": {"amount": 1}},
        {"set_physics": {"motion": True}},
        {"withhold": {"plant_ids": [1]}},
        {"damage_vessel": {**part, "resistance_factor": 10}},
        {"pin": part},
        {"pull": {"plant_id": 1, "part_id": stems[2].id, "force": {"x": 0.01}}},
        {"set_wind": {"speed_m_per_s": 2, "emitters": [FAN]}},
        {"sever": climber_part(server, session_id)},
    ]


# These leave no state of a kind that the scene and the other edits do not.
EDITS_LEFT_OUT = set(
    "remove_plant prune_by_plane remove_leaves harvest remove_obstacle set_avoidance "
    "set_attractions add_soil set_weather water tie_stems release paint start_branch "
    "move_obstacle set_sun".split()
)


def check_covers(message, used):
    missing = set(message_type(message).DESCRIPTOR.fields_by_name) - set(used)
    if missing:
        sys.exit(f"{Path(__file__).name} does not yet use {message}.{', '.join(sorted(missing))}")


def fill_store(server, scratch):
    scene = make_scene(scratch)
    check_covers("Scene", scene)
    session_id = server.call("CreateSession", scene=scene, name="all", days=400).session.id
    server.edit(session_id, {"remove_plant": {"plant_id": 1}})
    server.call("Undo", session_id=session_id)
    edits = make_edits(server, session_id)
    check_covers("Edit", EDITS_LEFT_OUT.union(*edits))
    server.edit(session_id, *edits)
    last = server.step(session_id, LAST_STEP_DAYS, seconds=SECONDS, request_id="last")
    return {
        "id": session_id,
        "fork": server.call("ForkSession", session_id=session_id).session.id,
        "revision": last.revision,
        "undo_depth": last.undo_depth,
        "age_days": last.age_days,
        "last_step": {"days": LAST_STEP_DAYS, "seconds": SECONDS},
        "skeleton": skeleton_size(server.export(session_id)),
    }


def main(folder):
    (folder / "tokens").write_text(f"keeper {ANN} admin\n")
    flags = ("--tokens", str(folder / "tokens"))
    owner, scratch = Server(folder / "store", *flags), Server(folder / "scratch")
    try:
        server = owner.seen_by(ANN)
        release = HERE / server.call("GetServerInfo").version
        contents = fill_store(server, scratch)
        for name, replies in (
            ("session", server.stream("SaveSession", session_id=contents["id"])),
            ("backup", server.stream("Backup")),
        ):
            (folder / name).write_bytes(b"".join(reply.data for reply in replies))
        # This leaves most of it in tables and blob files, and the last change in the log.
        owner.crash_and_restart(*flags)
        owner.seen_by(ANN).call("RenameSession", session_id=contents["fork"], name="fork")
    finally:
        owner.kill()
        scratch.kill()

    release.mkdir(exist_ok=True)
    with tarfile.open(release / "files.tar.xz", "w:xz") as archive:
        for name in ("store", "backup", "session"):
            # RocksDB's own log names this machine's folders.
            archive.add(folder / name, name, filter=lambda f: None if "/LOG" in f.name else f)
    (release / "contents.json").write_text(json.dumps(contents, indent=2) + "\n")
    api = ["--exclude-source-info", "--output", release / "api.binpb.gz"]
    subprocess.run([ROOT / "tools/buf", "build", ROOT / "proto", *api], check=True)
    print(f"wrote {release.relative_to(ROOT)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
