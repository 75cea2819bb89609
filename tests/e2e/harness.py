"""Real server processes, and a client that shares no code with them."""

from __future__ import annotations

import copy
import functools
import json
import math
import os
import ssl
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SAPWOOD_BIN", ROOT / "build/bin"))
SERVICE = "sapwood.v1.SimulationService"
ANN, BOB, OPS = (f"secret-of-{name}-0123456789" for name in ("ann", "bob", "ops"))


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


def scene(species: str = "bean", seed: int = 1, count: int = 1, **more: Any) -> dict[str, Any]:
    return {"seed": seed, "plantings": [{"species": species, "grid": {"count": count}}], **more}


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


def failure_to_start(*flags: str | Path) -> str:
    command = [BIN / "sapwood-server", "--listen", "127.0.0.1:0", "--http", "off", *flags]
    result = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert result.returncode != 0
    assert len(result.stderr.splitlines()) == 1
    return result.stderr


def make_certificate(folder: Path) -> Path:
    """tls.crt, for 127.0.0.1 and its own authority, with tls.key beside it."""
    folder.mkdir(exist_ok=True)
    words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    words += " -addext subjectAltName=IP:127.0.0.1 -keyout tls.key -out tls.crt"
    subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)
    return folder / "tls.crt"


def skeleton_size(table: bytes) -> list[float]:
    """The rows of a skeleton table, and their length in all."""
    rows = [[float(x) for x in line.split(b",")[5:11]] for line in table.splitlines()[1:]]
    return [len(rows), sum(math.dist(row[:3], row[3:]) for row in rows)]


def restore(backup: Path, data: Path) -> None:
    subprocess.run([BIN / "sapwood-server", "--data", data, "--restore", backup], check=True)


def delimited(field: int, content: bytes) -> bytes:
    """A field of a message, as it is on the wire."""
    header = bytearray()
    for number in (field << 3 | 2, len(content)):
        while number > 127:
            header.append(number & 127 | 128)
            number >>= 7
        header.append(number)
    return bytes(header) + content


class Server:
    """A sapwood-server on free loopback ports. `launcher` is a command that runs it."""

    token = ""
    ca_file: Path | None = None

    def __init__(self, data: Path, *flags: str, launcher: Sequence[str] = ()) -> None:
        self.data = data
        self.launcher = launcher
        self._log = tempfile.NamedTemporaryFile()
        self.log_file = Path(self._log.name)
        self.start(*flags)

    def start(self, *flags: str) -> None:
        ports = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        command = [*self.launcher, str(BIN / "sapwood-server"), "--data", str(self.data), *ports]
        with self.log_file.open("a") as log:
            self.process = subprocess.Popen(
                [*command, *flags], stdout=subprocess.PIPE, stderr=log, text=True
            )
        assert self.process.stdout
        printed: dict[str, str] = {}
        with self.process.stdout as lines:
            while (line := lines.readline()) != "ready\n":
                assert line, self.log_file.read_text()
                name, value = line.split(":", 1)
                printed[name] = value.strip()
        self.address, self.url = printed["grpc"], printed["viewer"]
        self.channel = self.connect()

    def connect(self, *options: tuple[str, int]) -> grpc.Channel:
        own_connection = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        own_connection += options
        if self.ca_file:
            trust = grpc.ssl_channel_credentials(self.ca_file.read_bytes())
            return grpc.secure_channel(self.address, trust, own_connection)
        return grpc.insecure_channel(self.address, own_connection)

    def seen_by(self, token: str = "", ca_file: Path | None = None) -> Server:
        """The same server through another client."""
        other = copy.copy(self)
        other.token, other.ca_file = token, ca_file
        other.channel = other.connect()
        return other

    def log(self, event: str) -> list[Any]:
        entries = map(json.loads, self.log_file.read_text().splitlines())
        return [entry for entry in entries if entry["event"] == event]

    def memory_mb(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.channel.close()

    def crash_and_restart(self, *flags: str) -> None:
        self.kill()
        self.start(*flags)

    def stream(self, method: str, timeout: float = 60, **fields: Any) -> Any:
        """The replies to a call, as an iterator that has `cancel`."""
        return self.send(method, make_request(method, **fields).SerializeToString(), timeout)

    def send(self, method: str, request: bytes, timeout: float = 60) -> Any:
        metadata = [("authorization", f"Bearer {self.token}")] if self.token else []
        return self.channel.unary_stream(
            f"/{SERVICE}/{method}",
            response_deserializer=message_type(f"{method}Response").FromString,
        )(request, timeout=timeout, metadata=metadata)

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
        handlers: list[urllib.request.BaseHandler] = [urllib.request.ProxyHandler({})]
        if self.ca_file:
            trust = ssl.create_default_context(cafile=self.ca_file)
            handlers.append(urllib.request.HTTPSHandler(context=trust))
        direct = urllib.request.build_opener(*handlers)
        with direct.open(self.url + path) as response:
            return str(response.read().decode())

    def metric(self, name: str) -> float:
        lines = (line.rsplit(" ", 1) for line in self.get("metrics").splitlines())
        return next((float(value) for key, value in lines if key == name), 0.0)
