"""What survives a crash, a retry and a cancelled call."""

import os
import random
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import pytest
from grpc import StatusCode

from harness import Server, eventually, failure_to_start, refusal, scene

Start = Callable[..., Server]


def begin_long_step(server: Server, session_id: str, **fields: Any) -> Any:
    """A step that has reported progress, and is far from its end."""
    step = server.stream("Step", session_id=session_id, days=300_000, **fields)
    assert 0 < next(step).progress.fraction < 1
    return step


def test_sixty_days_give_the_same_bytes_however_they_are_cut(start: Start) -> None:
    server = start("--threads", "2")

    def files(session_id: str) -> list[bytes]:
        return [server.export(session_id, extension) for extension in ("GLB", "CSV")]

    whole, daily, crashed, single = (server.create(count=3) for _ in range(4))
    server.step(whole, 60)
    expected = files(whole)
    for _ in range(60):
        server.step(daily, 1)
    assert files(daily) == expected
    assert files(server.create(days=60, count=3, seed=2))[0] != expected[0]

    server.step(crashed, 27.3)
    server.crash_and_restart("--threads", "1")
    server.step(crashed, 32.7)
    server.step(single, 60)
    assert files(crashed) == expected
    assert files(single) == expected


class Writer:
    """Makes a fixed round of changes to a session, and knows what each must leave."""

    # After each change of a round: the plants and the days that the round has added.
    ROUND = [(0, 0.125), (2, 0.125), (2, 1.125), (2, 0.125), (0, 0.125)]

    def __init__(self, server: Server, beans: int) -> None:
        self.server = server
        self.beans = beans
        self.id = server.create(days=30, count=beans)
        self.acknowledged = 0

    def change(self) -> None:
        rounds, place = divmod(self.acknowledged, len(self.ROUND))
        guard = {"request_id": str(self.acknowledged), "expected_revision": self.acknowledged + 1}
        add = {"add_plants": {"planting": {"species": "maize"}}}
        remove = [{"remove_plant": {"plant_id": self.beans + 2 * rounds + i}} for i in (1, 2)]
        if place in (0, 2):
            self.server.step(self.id, 1 if place else 0.125, **guard)
        elif place == 3:
            self.server.call("Undo", session_id=self.id, **guard)
        else:
            self.server.edit(self.id, *([add, add] if place == 1 else remove), **guard)
        self.acknowledged += 1

    def change_until_killed(self) -> None:
        try:
            while True:
                self.change()
                fork = self.server.call("ForkSession", session_id=self.id).session.id
                self.server.call("DeleteSession", session_id=fork)
        except grpc.RpcError as error:
            assert error.code() == StatusCode.UNAVAILABLE, error

    def check(self) -> None:
        first, *plants = self.server.stream("GetPlant", session_id=self.id, omit_parts=True)
        changes = first.session.revision - 1
        assert changes in (self.acknowledged, self.acknowledged + 1)
        rounds, place = divmod(changes - 1, len(self.ROUND))
        count, days = self.ROUND[place]
        assert len(plants) == self.beans + count
        assert first.session.age_days == 30 + 0.125 * rounds + days


# A change to 30 beans takes several batches, and one to 350 passes the write-ahead log by.
@pytest.mark.parametrize("sizes, longest_s", [((1, 2, 30), 0.15), ((1, 350), 0.5)])
def test_kills_under_load_lose_nothing_and_leave_nothing_half_done(
    start: Start, sizes: tuple[int, ...], longest_s: float
) -> None:
    server = start("--history", "5")
    writers = [Writer(server, beans) for beans in sizes]
    moments = random.Random(1)
    for _ in range(int(os.environ.get("SAPWOOD_KILLS", 5))):
        with ThreadPoolExecutor() as pool:
            running = [pool.submit(writer.change_until_killed) for writer in writers]
            time.sleep(moments.uniform(0.02, longest_s))
            server.process.kill()
        for thread in running:
            thread.result()
        server.crash_and_restart("--history", "5")
        for writer in writers:
            writer.check()
            writer.change()  # The one whose fate the client could not know.
            assert server.session(writer.id).revision == writer.acknowledged + 1
    assert server.call("CheckStore").report.damaged_sessions == 0
    assert server.log("store_log_damaged") == []
    print(f"{sum(writer.acknowledged for writer in writers)} changes acknowledged")
    for writer in writers:
        unbroken = Writer(server, writer.beans)
        while unbroken.acknowledged < writer.acknowledged:
            unbroken.change()
        assert server.export(writer.id) == server.export(unbroken.id)


def test_every_kind_of_retry_applies_once_across_a_restart(start: Start) -> None:
    server = start()

    def run_all() -> list[Any]:
        made = server.call("CreateSession", scene=scene(), request_id="create").session.id
        add = {"add_plants": {"planting": {"species": "bean"}}}
        return [
            made,
            server.step(made, 10, request_id="step", expected_revision=1),
            server.edit(made, add, request_id="edit"),
            server.call("ForkSession", session_id=made, request_id="fork").session.id,
            server.call("Undo", session_id=made, request_id="undo"),
        ]

    first = run_all()
    assert run_all() == first
    server.crash_and_restart()
    assert run_all() == first
    session = server.session(first[0])
    assert (session.revision, session.age_days, session.measures.plants) == (4, 10, 1)
    assert len(server.call("ListSessions").sessions) == 2
    assert "different request" in refusal(
        StatusCode.ALREADY_EXISTS, lambda: server.step(session.id, 11, request_id="step")
    )


def test_a_long_step_blocks_nobody_and_leaves_no_trace_if_cancelled(start: Start) -> None:
    server = start("--threads", "1")
    orchards = [server.create(species="almond", count=9, days=30) for _ in range(2)]
    before = server.export(orchards[0])
    steps = [begin_long_step(server, orchard) for orchard in orchards]  # They fill the pool.

    assert server.export(orchards[0]) == before
    assert server.step(server.create(), 5).age_days == 5
    assert all(step.is_active() for step in steps)

    steps[0].cancel()
    assert server.step(orchards[0], 0, expected_revision=1).age_days == 30
    assert server.export(orchards[0]) == before

    server.call("DeleteSession", session_id=orchards[1])
    assert "deleted" in refusal(StatusCode.NOT_FOUND, lambda: list(steps[1]))


def test_a_deadline_ends_a_step(server: Server) -> None:
    orchard = server.create(species="almond", count=9)
    refusal(StatusCode.DEADLINE_EXCEEDED, lambda: server.step(orchard, 300_000, timeout=0.05))
    assert server.step(orchard, 1, expected_revision=1).age_days == 1


def test_sigterm_stores_what_was_played_and_exits_cleanly(start: Start) -> None:
    server = start()
    playing = server.create()
    server.call("Play", session_id=playing, playback={"days_per_second": 20})
    eventually(lambda: server.session(playing).age_days > 1)
    seen = server.session(playing).age_days
    server.process.terminate()
    assert server.process.wait() == 0
    server.start()
    assert server.session(playing).age_days >= seen
    assert not server.session(playing).HasField("playback")


def test_idle_sessions_leave_memory_and_come_back_the_same(start: Start) -> None:
    server = start("--memory-mb", "1")
    first = server.create(days=30, count=4)
    before = server.export(first)
    for seed in range(30):
        server.create(days=30, count=4, seed=seed)
    assert server.metric("sapwood_sessions_resident") < 30
    assert server.metric("sapwood_sessions_resident_bytes") <= 1 << 20
    assert server.export(first) == before


def test_a_newer_store_is_refused_untouched(start: Start) -> None:
    server = start()
    server.create()
    server.kill()
    (server.data / "FORMAT").write_text("sapwood-store 2\n")

    def contents() -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in server.data.rglob("*") if path.is_file()}

    before = contents()
    assert "has format 2" in failure_to_start("--data", server.data)
    assert contents() == before


def test_a_server_that_cannot_start_says_why(server: Server) -> None:
    assert "another server" in failure_to_start("--data", server.data)
    assert "--name" in failure_to_start("--stateless", "--name", "A/B")
    assert "in use" in failure_to_start("--stateless", "--listen", server.address)
    assert "in use" in failure_to_start("--stateless", "--http", server.url.split("/")[2])
    assert "--insecure" in failure_to_start("--stateless", "--listen", "0.0.0.0:0")
