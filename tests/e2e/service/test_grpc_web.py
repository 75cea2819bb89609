"""The HTTP port."""

from collections.abc import Callable

import pytest

from grpc_web import call, framed, send
from harness import SERVICE, Server, eventually, message_type, scene

Start = Callable[..., Server]


def test_a_stream_carries_what_grpc_does(server: Server) -> None:
    plant = server.create(species="tomato", days=60)
    request = framed("Export", session_id=plant, options={"format": "EXPORT_FORMAT_GLB"})
    messages, status, _ = call(server, "Export", request)
    chunks = [message_type("ExportResponse").FromString(message).chunk for message in messages]
    assert status == 0 and b"".join(chunk.data for chunk in chunks) == server.export(plant, "GLB")


def test_errors_keep_their_code_and_text(start: Start) -> None:
    server = start("--max-request-mb", "1")
    _, status, text = call(server, "GetSpecies", framed("GetSpecies", name="béan 100%"))
    assert status == 5 and '"béan 100%"' in text
    assert call(server, "Nothing", framed("ListSpecies"))[1] == 12
    for body in (b"", b"\0\0\0\0\x09short", b"\1\0\0\0\0", framed("ListSpecies") * 2):
        assert call(server, "ListSpecies", body)[1] == 3
    assert call(server, "Upload", framed("Upload", data=bytes(2 << 20)))[1] == 8
    endless = framed("Generate", scene=scene("almond", count=9), days=300_000)
    assert call(server, "Generate", endless, **{"grpc-timeout": "50m"})[1] == 4
    as_form = {"Content-Type": "text/plain"}
    assert send(server, f"/{SERVICE}/ListSpecies", framed("ListSpecies"), **as_form).status == 415
    assert server.get("healthz") == "ok\n"


def test_a_closed_connection_ends_its_call(start: Start) -> None:
    server = start()
    request = framed("Watch", session_id=server.create())
    response = send(server, f"/{SERVICE}/Watch", request, Connection="close")
    assert response.read(1) == b"\0" and server.metric("sapwood_watchers") == 1
    response.close()
    eventually(lambda: server.metric("sapwood_watchers") == 0)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
        {"Host": "localhost.other.example:80"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ],
)
def test_a_foreign_origin_or_host_is_refused(server: Server, headers: dict[str, str]) -> None:
    plant = server.create()
    request = framed("DeleteSession", session_id=plant)
    delete = f"/{SERVICE}/DeleteSession"
    for verb, path in (("POST", delete), ("OPTIONS", delete), ("GET", "/metrics")):
        response = send(server, path, request, verb, **headers)
        assert response.status == 403 and not response.getheader("Access-Control-Allow-Origin")
    assert server.session(plant).id == plant


def test_own_and_allowed_origins_and_hosts_are_served(start: Start) -> None:
    app = "http://localhost:5173"
    server = start("--allow-origin", app + "/", "--allow-host", "plants.example")
    for headers in (
        {"Origin": server.url.rstrip("/")},
        {"Origin": app},
        {"Host": "LOCALHOST"},
        {"Host": "[::1]:7651"},
        {"Host": "plants.example", "Origin": "https://plants.example"},
    ):
        assert call(server, "ListSpecies", framed("ListSpecies"), **headers)[1] == 0
    preflight = send(server, f"/{SERVICE}/Watch", verb="OPTIONS", Origin=app)
    assert (preflight.status, preflight.getheader("Access-Control-Allow-Origin")) == (204, app)
    assert send(server, "/../../bin/sapwood-server", verb="GET").status == 404
