"""Two servers behind deploy/haproxy/haproxy.cfg, used from Python and the command line."""

import socket
import subprocess
import urllib.error
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import sapwood
from sapwood.v1 import service_pb2 as api

from command import failure, report
from harness import ANN, OPS, ROOT, Server, eventually, make_certificate


class Cluster:
    def __init__(self, start: Callable[..., Server], tokens: Path) -> None:
        self.flags = [["--name", f"sapwood-{i}", "--tokens", str(tokens)] for i in range(2)]
        self.servers = [start(*flags) for flags in self.flags]
        self.certificate = make_certificate(tokens.parent)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        settings = {"SAPWOOD_BIND": self.address, "SAPWOOD_CERT": str(self.certificate)}
        for i, server in enumerate(self.servers):
            settings[f"SAPWOOD_{i}_GRPC"] = server.address
            settings[f"SAPWOOD_{i}_HTTP"] = server.url.split("/")[2]
            self.flags[i] += ["--listen", server.address, "--http", settings[f"SAPWOOD_{i}_HTTP"]]
        command = ["/usr/sbin/haproxy", "-f", str(ROOT / "deploy/haproxy/haproxy.cfg")]
        self.proxy = subprocess.Popen(command, env=settings)

    def is_listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", int(self.address.split(":")[1]))) == 0

    def client(self, retry_for: float = 30) -> sapwood.Client:
        return sapwood.Client(
            self.address, token=ANN, ca_file=self.certificate, retry_for=retry_for
        )

    def create_on(self, index: int) -> str:
        return self.servers[index].seen_by(ANN).create(days=10)


@pytest.fixture
def cluster(start: Callable[..., Server], tokens: Path) -> Iterator[Cluster]:
    started = Cluster(start, tokens)
    try:
        eventually(started.is_listening)
        yield started
    finally:
        started.proxy.kill()
        started.proxy.wait()


def test_one_server_crashes_and_the_other_never_notices(cluster: Cluster) -> None:
    patient, impatient = cluster.client(), cluster.client(retry_for=0)
    ids = [patient.create_session("bean", days=10).id for _ in range(24)]
    doomed, safe = (next(i for i in ids if i.startswith(f"sapwood-{n}_")) for n in range(2))
    assert sorted(session.id for session in patient.list_sessions()) == sorted(ids)
    again = api.CreateSessionRequest(scene=patient.scene("bean"), request_id="once")
    assert len({patient.call(again)[0].session.id for _ in range(6)}) == 1

    watch = impatient._connection.stream(api.WatchRequest(session_id=safe, omit_looks=True))
    next(watch)
    days = 10

    def step_the_safe_one() -> None:
        nonlocal days
        days += 0.125
        assert impatient.call(api.StepRequest(session_id=safe, days=0.125))[-1].session.revision
        assert any(reply.frame.session.age_days == days for reply in watch)

    def is_known_to_be_down() -> bool:
        step_the_safe_one()
        with pytest.raises(sapwood.errors.Unavailable) as caught:
            impatient.session(doomed)
        return "that server is down" in str(caught.value)

    patient.session(doomed).step(5)
    cluster.servers[0].kill()
    eventually(is_known_to_be_down)
    assert patient.create_session("bean").id.startswith("sapwood-1_")
    with pytest.raises(sapwood.errors.Unavailable):
        list(impatient.list_sessions())  # Rather than a list that is short in silence.

    cluster.servers[0].start(*cluster.flags[0])
    step_the_safe_one()
    ages = {session.id: session.age_days for session in patient.list_sessions()}
    assert {i: ages[i] for i in ids} == dict.fromkeys(ids, 10) | {doomed: 15, safe: days}


def test_the_command_line_lists_and_moves(
    cluster: Cluster, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("SAPWOOD_SERVER", cluster.address)
    monkeypatch.setenv("SAPWOOD_CA_FILE", str(cluster.certificate))
    monkeypatch.setenv("SAPWOOD_TOKEN", OPS)
    ids = [cluster.create_on(index) for index in (0, 1, 0)]
    assert [session["id"] for session in report("session", "list")["sessions"]] == ids[::-1]
    direct = [server.seen_by(ANN) for server in cluster.servers]
    expected = direct[0].export(ids[0])

    assert "no server named" in failure("session", "move", ids[0], "--to", "sapwood-7")
    moved = report("session", "move", ids[0], "--to", "sapwood-1")["id"]
    assert direct[1].export(moved) == expected  # It is still Ann's.
    assert "no session" in failure("session", "show", ids[0])
    counts = [report("admin", "check", "--on", f"sapwood-{i}")["sound_sessions"] for i in range(2)]
    assert counts == [1, 2]

    outside = cluster.servers[0].seen_by(ca_file=cluster.certificate)
    outside.url = f"https://{cluster.address}/"
    assert "<title>" in outside.get("")
    with pytest.raises(urllib.error.HTTPError, match="403"):
        outside.get("metrics")
