"""Tokens and TLS, on both ports and from the command line."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from grpc import StatusCode

import grpc_web
from command import failure, report
from harness import ANN, BOB, OPS, SERVICE, Server, eventually, failure_to_start
from harness import make_certificate, message_type, refusal, scene

Start = Callable[..., Server]

METHODS = message_type("Session").DESCRIPTOR.file.pool.FindServiceByName(SERVICE).methods


def listed(client: Server) -> list[str]:
    return [session.id for session in client.call("ListSessions").sessions]


def test_every_call_needs_a_token_on_both_ports(start: Start, tokens: Path) -> None:
    server = start("--tokens", str(tokens))
    for client in (server, server.seen_by(ANN[:-1]), server.seen_by("ann")):
        for method in METHODS:
            refusal(StatusCode.UNAUTHENTICATED, lambda: client.call(method.name))
            assert grpc_web.call(client, method.name, grpc_web.framed(method.name))[1] == 16
    ann = server.seen_by(ANN)
    assert ann.call("GetServerInfo").caller == "ann"
    assert grpc_web.call(ann, "ListSpecies", grpc_web.framed("ListSpecies"))[1] == 0
    assert server.get("readyz") == server.get("livez") == "ok\n"


def test_a_token_sees_only_its_own_sessions(start: Start, tokens: Path) -> None:
    server = start()
    unowned = server.create()
    server.crash_and_restart("--tokens", str(tokens))
    ann, bob, ops = (server.seen_by(token) for token in (ANN, BOB, OPS))
    hers, his = (
        client.call("CreateSession", scene=scene(), request_id="same").session.id
        for client in (ann, bob)
    )
    assert (listed(ann), listed(bob), listed(ops)) == ([hers], [his], [his, hers, unowned])

    absent = "local_000000000000"
    naming = [method for method in METHODS if "session_id" in method.input_type.fields_by_name]
    assert len(naming) >= 17
    for method in naming:
        messages = {
            refusal(StatusCode.NOT_FOUND, lambda: bob.call(method.name, session_id=target)).replace(
                target, ""
            )
            for target in (hers, unowned, absent)
        }
        assert len(messages) == 1, method.name
        request = grpc_web.framed(method.name, session_id=hers)
        assert grpc_web.call(bob, method.name, request)[:2] == ([], 5)
    assert ann.session(hers).revision == 1
    assert ann.call("ForkSession", session_id=hers).session.owner == "ann"

    file = b"".join(reply.data for reply in ann.stream("SaveSession", session_id=hers))
    upload = ann.call("Upload", size=len(file), data=file).upload_id
    refusal(StatusCode.NOT_FOUND, lambda: bob.call("LoadSession", upload_id=upload))
    refusal(
        StatusCode.PERMISSION_DENIED, lambda: bob.call("LoadSession", content=file, owner="ann")
    )
    assert ann.call("LoadSession", upload_id=upload).session.owner == "ann"
    assert ops.call("LoadSession", content=file, owner="bob").session.id == listed(bob)[0]
    for method_name in ("Backup", "CheckStore"):
        refusal(StatusCode.PERMISSION_DENIED, lambda: ann.call(method_name))


def test_a_changed_token_file_applies_at_once(start: Start, tokens: Path) -> None:
    server = start("--tokens", str(tokens))
    ann = server.seen_by(ANN)
    plant = ann.create()
    watch = ann.stream("Watch", session_id=plant)
    next(watch)
    tokens.write_text("ann short\n")
    eventually(lambda: server.log("tokens_not_reloaded"))
    assert listed(ann) == [plant]
    tokens.write_bytes(f"ann\t{BOB}\r\n".encode("utf-16"))
    assert "withdrawn" in refusal(StatusCode.UNAUTHENTICATED, lambda: list(watch))
    assert listed(server.seen_by(BOB)) == [plant]


def test_no_token_reaches_the_log(
    start: Start, tokens: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("GRPC_VERBOSITY", "debug")
    monkeypatch.setenv("GRPC_TRACE", "http")
    server = start("--tokens", str(tokens), "--log-level", "debug")
    ann = server.seen_by(ANN)
    ann.call("CreateSession", scene=scene(), name=ANN, request_id=ANN)
    refusal(StatusCode.NOT_FOUND, lambda: ann.session(ANN))
    refusal(StatusCode.NOT_FOUND, lambda: ann.create(species=ANN))
    stranger = server.seen_by(BOB + "x")
    refusal(StatusCode.UNAUTHENTICATED, lambda: stranger.create())
    grpc_web.call(stranger, "ListSpecies", grpc_web.framed("ListSpecies"))
    log = server.log_file.read_text()
    assert log.count('"event":"call"') == 5 and '"caller":"ann"' in log
    assert "secret" not in log + server.get("metrics")


@pytest.mark.parametrize(
    "text, reason",
    [
        ("", "no token"),
        (f"{ANN}\n", "line 1"),
        (f"ann {ANN}\nbob {ANN}", "line 2"),
        (f"{ANN} ann", "at least 16"),
        (f"a/b {ANN}", "a name is"),
        (f"ann {ANN} root", "NAME TOKEN admin"),
    ],
)
def test_a_bad_token_file_stops_the_server(tokens: Path, text: str, reason: str) -> None:
    tokens.write_text(text)
    message = failure_to_start("--stateless", "--tokens", tokens)
    assert reason in message and "secret" not in message


def test_tls_on_both_ports(
    start: Start, tokens: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    certificate, other = (make_certificate(tmp_path / name) for name in ("own", "other"))
    tls = ["--tls-cert", str(certificate), "--tls-key", str(certificate.with_suffix(".key"))]
    server = start("--tokens", str(tokens), *tls)
    ann = server.seen_by(ANN, certificate)
    plant = ann.create()
    assert server.url.startswith("https:") and ann.get("healthz") == "ok\n"
    request = grpc_web.framed("Export", session_id=plant, options={"format": "EXPORT_FORMAT_GLB"})
    assert grpc_web.call(ann, "Export", request)[1] == 0
    refusal(StatusCode.UNAVAILABLE, lambda: server.seen_by(ANN).create())
    refusal(StatusCode.UNAVAILABLE, lambda: server.seen_by(ANN, other).create())

    command: list[Any] = ["session", "list", "--server", server.address]
    assert "--tls" in failure(*command)
    assert "--ca-file" in failure(*command, "--ca-file", str(other))
    monkeypatch.setenv("SAPWOOD_CA_FILE", str(certificate))
    assert "SAPWOOD_TOKEN" in failure(*command)
    monkeypatch.setenv("SAPWOOD_TOKEN", ANN + "\n")
    assert [session["id"] for session in report(*command)["sessions"]] == [plant]
    assert report(*command, "--token", BOB)["sessions"] == []

    assert "--tls-key" in failure_to_start("--stateless", *tls[:3], other.with_suffix(".key"))
    assert "--tls-key" in failure_to_start("--stateless", *tls[:2])
    assert "--tokens" in failure_to_start("--stateless", "--tokens", "")
