"""Damage, a full disk, freed space and backups, on real files."""

import itertools
import os
import random
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from grpc import StatusCode

from command import report, run
from harness import Server, eventually, failure_to_start, refusal, restore

Start = Callable[..., Server]


def flip(path: Path, offset: int) -> None:
    content = bytearray(path.read_bytes())
    content[offset] ^= 0x55
    path.write_bytes(content)


def size_of(folder: Path) -> int:
    return int(subprocess.run(["du", "-sb", folder], capture_output=True).stdout.split()[0])


def test_a_damaged_session_is_reported_and_the_rest_serve(start: Start, tmp_path: Path) -> None:
    server = start()
    harmed = server.create(species="tomato", days=60)
    server.crash_and_restart()  # Which moves it from the log to a file of blobs.
    (blobs,) = server.data.glob("db/*.blob")
    sound = server.create(species="tomato", days=60, seed=2)
    expected = server.export(sound)
    server.kill()
    flip(blobs, blobs.stat().st_size // 2)
    server.start()

    assert harmed in refusal(StatusCode.DATA_LOSS, lambda: server.export(harmed))
    assert server.metric("sapwood_store_damaged") == 1
    assert server.export(sound) == expected
    for _ in range(5):  # Enough tables for a compaction, which meets the damage.
        server.step(sound, 1)
        server.crash_and_restart()
    assert server.step(sound, 1).age_days == 66

    for command in (["check"], ["backup", str(tmp_path / "backup")]):
        result = run("admin", *command, "--server", server.address)
        assert result.returncode == 1 and harmed in result.stdout and sound not in result.stdout
    restore(tmp_path / "backup", tmp_path / "data1")
    assert [session.id for session in start().call("ListSessions").sessions] == [sound]
    server.call("DeleteSession", session_id=harmed)
    assert report("admin", "check", "--server", server.address) == {"sound_sessions": 1}


def test_a_damaged_log_is_never_passed_over_in_silence(start: Start) -> None:
    server = start()
    early = server.create(days=5)
    (log,) = server.data.glob("db/*.log")
    sound_bytes = log.stat().st_size
    server.step(early, 1)
    server.step(early, 1)
    server.kill()
    flip(log, sound_bytes + 100)
    server.start()
    assert server.session(early).age_days == 5
    (entry,) = server.log("store_log_damaged")
    assert (Path(entry["copy"]) / log.name).exists()
    assert server.metric("sapwood_store_damaged") == 1
    assert server.step(early, 1).age_days == 6


@pytest.mark.parametrize("reserve_mb", [8, 0], ids=["within the reserve", "to the last byte"])
def test_a_full_disk_refuses_changes_and_recovers(
    start: Start, tmp_path: Path, reserve_mb: int
) -> None:
    # The small disk exists only for the server, and goes with it.
    data = tmp_path / "data0"
    data.mkdir()
    mount = 'mount -t tmpfs -o size=24m disk "$0" && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(data)]
    if subprocess.run([*launcher, "true"]).returncode != 0:
        pytest.skip("mount namespaces are not allowed here")
    server = start("--min-free-mb", str(reserve_mb), launcher=launcher)
    disk = Path(f"/proc/{server.process.pid}/root{data}")
    (disk / "other").write_bytes(bytes(12 << 20))
    plant = server.create(species="tomato", days=60, count=4)
    with pytest.raises(grpc.RpcError) as caught:
        for steps in range(500):
            server.step(plant, 0.25)
    assert caught.value.code() == StatusCode.RESOURCE_EXHAUSTED
    assert "disk is full" in caught.value.details()
    refusal(StatusCode.RESOURCE_EXHAUSTED, lambda: server.step(plant, 0.25))
    assert server.session(plant).age_days == 60 + 0.25 * steps and server.export(plant)

    os.remove(disk / "other")
    assert server.step(plant, 0.25).age_days == 60.25 + 0.25 * steps
    assert server.metric("sapwood_store_writable") == 1
    expected = server.export(plant)
    subprocess.run(["cp", "-r", disk, tmp_path / "data1"], check=True)  # As a crash would leave it.
    assert start().export(plant) == expected


def test_deleting_frees_the_disk(start: Start) -> None:
    server = start()
    plants = [server.create(species="tomato", days=70, count=8, seed=seed) for seed in range(8)]
    expected = server.export(plants[0])
    server.crash_and_restart()  # All eight now share one file.
    full = size_of(server.data)
    for plant in plants[2:]:
        server.call("DeleteSession", session_id=plant)
    eventually(lambda: size_of(server.data) < 0.4 * full)
    assert server.export(plants[0]) == expected

    server.kill()
    for plant in plants[:2]:
        report("session", "delete", plant, "--data", str(server.data))
    assert size_of(server.data) < 0.1 * full


def test_a_backup_under_load_restores_history_forks_and_receipts(
    start: Start, tmp_path: Path
) -> None:
    server, backup = start(), tmp_path / "backup"
    plant, busy = server.create(days=20), server.create(count=2)
    young = server.export(plant)
    stepped = server.step(plant, 10, request_id="step")
    fork = server.call("ForkSession", session_id=plant).session.id
    with ThreadPoolExecutor() as pool:
        saving = pool.submit(report, "admin", "backup", str(backup), "--server", server.address)
        for _ in itertools.takewhile(lambda _: not saving.done(), range(2000)):
            server.step(busy, 0.125)
    assert saving.result() == {"sound_sessions": 3}

    restore(backup, tmp_path / "data1")
    copy = start()
    assert copy.export(busy) == copy.export(copy.create(count=2, days=copy.session(busy).age_days))
    assert copy.step(plant, 10, request_id="step") == stepped
    copy.call("Undo", session_id=plant)
    assert copy.export(plant) == young
    copy.call("DeleteSession", session_id=plant)
    copy.crash_and_restart()
    assert copy.export(fork) == server.export(fork)

    copy.kill()
    assert "already holds" in failure_to_start("--data", copy.data, "--restore", backup)
    whole, fresh = backup.read_bytes(), tmp_path / "fresh"
    chance = random.Random(1)
    for trial in range(6):
        backup.write_bytes(whole[: chance.randrange(20, len(whole))] if trial % 2 else whole)
        if trial % 2 == 0:
            flip(backup, chance.randrange(20, len(whole)))
        assert "damaged" in failure_to_start("--data", fresh, "--restore", backup)
        assert list(fresh.glob("db*")) == []
    backup.write_bytes(whole.replace(b"backup 1", b"backup 2", 1))
    assert "has format 2" in failure_to_start("--data", fresh, "--restore", backup)
