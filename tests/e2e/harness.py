"""Real server processes, and a client that shares no code with them."""

from __future__ import annotations

import functools
import os
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SAPWOOD_BIN", ROOT / "build/bin"))
SERVICE = "sapwood.v1.SimulationService"


@functools.cache
def _factory() -> Any:
    with tempfile.NamedTemporaryFile() as file:
        subprocess.run(
            ["protoc", f"-I{ROOT}/proto", "--include_imports", f"-o{file.name}"]
            + ["sapwood/v1/service.proto"],
            check=True,
        )
        files = descriptor_pb2.FileDescriptorSet.FromString(file.read())
    pool = descriptor_pool.DescriptorPool()
    for descriptor in files.file:
        pool.Add(descriptor)
    return message_factory.MessageFactory(pool)


def message_type(name: str) -> Any:
    return _factory().GetPrototype(_factory().pool.FindMessageTypeByName(f"sapwood.v1.{name}"))


def make_request(method: str, **fields: Any) -> Any:
    """Fields are given as in JSON, except that bytes may be raw."""
    raw = {name: value for name, value in fields.items() if isinstance(value, bytes)}
    rest = {name: value for name, value in fields.items() if name not in raw}
    return json_format.ParseDict(rest, message_type(f"{method}Request")(**raw))


def scene(species: str = "bean", seed: int = 1, count: int = 1) -> dict[str, Any]:
    return {"seed": seed, "plantings": [{"species": species, "grid": {"count": count}}]}


def refusal(code: grpc.StatusCode, call: Callable[[], object]) -> str:
    """The message with which `call` fails."""
    with pytest.raises(grpc.RpcError) as caught:
        call()
    assert caught.value.code() == code, caught.value.details()
    return str(caught.value.details())


def eventually(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


class Server:
    """A sapwood-server on free loopback ports."""

    def __init__(self, data: Path, *flags: str) -> None:
        self.data = data
        self.start(*flags)

    def start(self, *flags: str) -> None:
        ports = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        self.process = subprocess.Popen(
            [str(BIN / "sapwood-server"), "--data", str(self.data), *ports, *flags],
            stdout=subprocess.PIPE,
            text=True,
        )
        assert self.process.stdout
        printed: dict[str, str] = {}
        with self.process.stdout as lines:
            while (line := lines.readline()) != "ready\n":
                assert line, "the server did not start"
                name, value = line.split(":", 1)
                printed[name] = value.strip()
        self.address, self.url = printed["grpc"], printed["viewer"]
        self.channel = self.connect()

    def connect(self) -> grpc.Channel:
        own_connection = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        return grpc.insecure_channel(self.address, own_connection)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.channel.close()

    def crash_and_restart(self, *flags: str) -> None:
        self.kill()
        self.start(*flags)

    def stream(self, method: str, timeout: float = 60, **fields: Any) -> Any:
        """The replies to a call, as an iterator that has `cancel`."""
        return self.channel.unary_stream(
            f"/{SERVICE}/{method}",
            request_serializer=lambda request: request.SerializeToString(),
            response_deserializer=message_type(f"{method}Response").FromString,
        )(make_request(method, **fields), timeout=timeout)

    def call(self, method: str, **fields: Any) -> Any:
        """The last reply to a call."""
        return list(self.stream(method, **fields))[-1]

    def create(self, days: float = 0, **options: Any) -> str:
        return str(self.call("CreateSession", scene=scene(**options), days=days).session.id)

    def session(self, session_id: str) -> Any:
        return self.call("GetSession", session_id=session_id).session

    def step(self, session_id: str, days: float, **fields: Any) -> Any:
        return self.call("Step", session_id=session_id, days=days, **fields).session

    def edit(self, session_id: str, *edits: dict[str, Any], **fields: Any) -> Any:
        return self.call("Edit", session_id=session_id, edits=list(edits), **fields)

    def export(self, session_id: str, extension: str = "CSV") -> bytes:
        options = {"format": f"EXPORT_FORMAT_{extension}"}
        replies = self.stream("Export", session_id=session_id, options=options)
        return b"".join(reply.chunk.data for reply in replies)

    def parts(self, session_id: str) -> Iterator[Any]:
        for reply in self.stream("GetPlant", session_id=session_id):
            yield from reply.plant.parts

    def get(self, path: str) -> str:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.url + path) as response:
            return str(response.read().decode())

    def metric(self, name: str) -> float:
        lines = (line.rsplit(" ", 1) for line in self.get("metrics").splitlines())
        return next((float(value) for key, value in lines if key == name), 0.0)
