"""`sapwood session`, each command with a private server of its own."""

import json
import subprocess
from pathlib import Path

from command import SAPWOOD, failure, report, run
from harness import Server


def test_a_session_outlives_its_commands() -> None:
    plant = run("session", "create", "bean", "--name", "first").stdout.strip()
    stepped = report("session", "step", plant, "--days", "30")
    assert (stepped["id"], stepped["revision"], stepped["age_days"]) == (plant, 2, 30)
    report("session", "export", plant, "-o", "kept.glb")
    report("grow", "bean", "--days", "30", "-o", "grown.glb")
    assert Path("kept.glb").read_bytes() == Path("grown.glb").read_bytes()

    fork = report("session", "fork", plant, "--name", "second")["id"]
    assert report("session", "edit", plant, "--remove-leaves")["leaves"] == 0
    assert report("session", "show", fork)["leaves"] == stepped["leaves"]
    assert report("session", "undo", plant)["leaves"] == stepped["leaves"]

    report("session", "save", plant, "-o", "bean.sapwood")
    report("session", "delete", plant)
    assert "no session" in failure("session", "show", plant)
    assert report("session", "load", "bean.sapwood")["leaves"] == stepped["leaves"]
    assert [s["name"] for s in report("session", "list")["sessions"]] == ["first", "second"]


def test_edits_as_flags_and_as_json(server: Server) -> None:
    plant = server.create(days=30)
    edit = ["session", "edit", plant, "--server", server.address]
    leaves = server.session(plant).measures.leaves
    leaf = list(server.parts(plant))[-1].id
    assert report(*edit, "--prune", str(leaf))["results"][0]["removed_organs"] == 1
    assert report(*edit, "--prune-above", "0.05")["leaves"] < leaves

    added = report(*edit, "--add", "maize", "--at", "1,0,0", "--count", "3")
    assert added["results"][0]["plant_ids"] == [2, 3, 4]
    assert "--plant" in failure(*edit, "--prune", "0")
    assert report(*edit, '{"remove_plant": {"plant_id": 2}}')["plants"] == 3
    both = json.dumps([{"remove_plant": {"plant_id": number}} for number in (3, 4)])
    assert report(*edit, "-", stdin=both)["plants"] == 1
    assert "remove_plant" in failure(*edit, '{"remove_plnt": {}}')
    assert "no edit" in failure(*edit)
    assert "at revision" in failure(*edit, "--harvest", "--expect-revision", "1")


def test_commands_at_once_take_turns_at_the_data_folder() -> None:
    plant = report("session", "create", "bean")["id"]
    step = [SAPWOOD, "session", "step", plant, "--days", "1"]
    commands = [subprocess.Popen(step, stdout=subprocess.DEVNULL) for _ in range(4)]
    assert [command.wait() for command in commands] == [0] * 4
    assert report("session", "show", plant)["age_days"] == 4


def test_a_server_running_on_the_data_folder_is_used(server: Server) -> None:
    made = report("session", "create", "bean", "--data", str(server.data))["id"]
    assert server.session(made).species == ["bean"]
