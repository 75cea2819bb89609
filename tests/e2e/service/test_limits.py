"""Past a limit there is a clear refusal, and the server goes on."""

import time
from collections.abc import Callable

from grpc import StatusCode

from harness import Server, delimited, eventually, refusal, scene

Start = Callable[..., Server]


def exhausted(call: Callable[[], object]) -> str:
    return refusal(StatusCode.RESOURCE_EXHAUSTED, call)


def test_a_request_is_measured_before_it_is_parsed(start: Start) -> None:
    server = start("--max-request-mb", "8", "--max-nesting", "4")
    exhausted(lambda: server.call("Upload", data=bytes(9 << 20)))
    before = server.memory_mb("VmHWM")
    empty_species = delimited(1, delimited(3, b"") * 4_000_000)  # Some 800 MB, once parsed.
    assert "Scene.species" in exhausted(lambda: list(server.send("Generate", empty_species)))
    assert server.memory_mb("VmHWM") < before + 100
    deep = {"species": [{"phytomer_model": {"shoot_types": [{}]}}]}
    assert "over 4 deep" in exhausted(lambda: server.call("Generate", scene=deep))
    refusal(StatusCode.INVALID_ARGUMENT, lambda: list(server.send("Generate", b"\x0a\x7fshort")))
    assert server.step(server.create(), 1).age_days == 1


def test_sessions_and_players_are_counted(start: Start) -> None:
    flags = ("--max-sessions", "2", "--max-playing", "1")
    server = start(*flags)
    first, second = server.create(), server.create()
    server.crash_and_restart(*flags)
    assert "2 sessions" in exhausted(server.create)
    exhausted(lambda: server.call("ForkSession", session_id=first))
    slowly = {"days_per_second": 0.01}
    server.call("Play", session_id=first, playback=slowly)
    exhausted(lambda: server.call("Play", session_id=second, playback=slowly))
    server.call("DeleteSession", session_id=first)
    server.call("Play", session_id=server.create(), playback=slowly)


def test_queued_work_is_bounded_and_the_operator_still_gets_in(start: Start) -> None:
    server = start("--max-calls", "3", "--threads", "1")
    orchard = server.create(species="almond", count=9)
    steps = [server.stream("Step", session_id=orchard, days=300_000) for _ in range(4)]
    eventually(lambda: any(step.done() for step in steps))
    assert [step.code() for step in steps if step.done()] == [StatusCode.RESOURCE_EXHAUSTED]
    assert "3 calls" in exhausted(server.create)
    server.call("DeleteSession", session_id=orchard)
    eventually(lambda: all(step.done() for step in steps))
    server.create()


def test_limits_shrink_to_fit_the_memory(start: Start, server: Server) -> None:
    capped = start(launcher=["prlimit", f"--data={2 << 30}"])
    limits, usual = (each.call("GetServerInfo").limits for each in (capped, server))
    assert limits.max_memory_bytes == 2 << 30 and limits.max_nodes <= usual.max_nodes
    assert limits.max_nodes < 8_000_000 and limits.max_request_bytes == 64 << 20


def test_work_that_outgrows_the_memory_is_ended(start: Start) -> None:
    server = start("--max-memory-mb", "300", "--max-nodes", "100000000", "--max-plants", "9000")
    kept = server.create(days=10)
    field = scene("tomato", count=9000)
    assert "memory" in exhausted(lambda: server.call("CreateSession", scene=field, days=300))
    eventually(lambda: server.metric("process_resident_memory_bytes") < 200 << 20)
    time.sleep(0.05)
    assert server.step(kept, 1).age_days == 11


def test_unused_sessions_expire(start: Start) -> None:
    server = start("--expire-days", str(1 / 86400))
    unused, read, watched = (server.create() for _ in range(3))
    watch = server.stream("Watch", session_id=watched)
    next(watch)
    eventually(lambda: server.export(read) and server.log("session_expired"))
    assert [entry["session"] for entry in server.log("session_expired")] == [unused]
    assert [session.id for session in server.call("ListSessions").sessions] == [watched, read]


def test_a_deletion_can_expect_a_revision(server: Server) -> None:
    plant = server.create()
    server.step(plant, 1)

    def delete(revision: int) -> None:
        server.call("DeleteSession", session_id=plant, expected_revision=revision)

    refusal(StatusCode.ABORTED, lambda: delete(1))
    delete(server.step(plant, 1).revision)
    refusal(StatusCode.NOT_FOUND, lambda: server.session(plant))
