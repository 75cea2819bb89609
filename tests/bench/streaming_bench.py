"""What Watch costs: in bytes, with a crowd, and with a watcher that has stopped reading."""

import asyncio
import contextlib
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import SERVICE, Server, make_request, message_type  # noqa: E402

MB = 1e6
TOMATO: dict[str, Any] = {"species": "tomato", "schedule": True}


def bytes_against_meshes(server: Server, days: int = 90, frames: int = 450) -> None:
    """The frames of 15 seconds at 30 a second, each made by a step so that none is skipped."""
    plant = server.create(**TOMATO)
    watch = server.stream("Watch", session_id=plant, timeout=600)
    streamed = meshed = 0
    for _ in range(frames):
        revision = server.step(plant, days / frames).revision
        for reply in watch:
            streamed += reply.ByteSize()
            if reply.frame.session.revision == revision:
                break
        meshed += sum(reply.ByteSize() for reply in server.stream("GetMesh", session_id=plant))
    watch.cancel()
    print(
        f"tomato, {days} days in {frames} frames: {streamed / MB:.1f} MB with its textures, "
        f"against {meshed / MB:.0f} MB of meshes: 1/{meshed / streamed:.0f}"
    )


async def crowd(server: Server, watchers: int = 100, days: int = 90, seconds: int = 15) -> None:
    plant = server.create(**TOMATO)
    request = make_request("Watch", session_id=plant, omit_looks=True).SerializeToString()
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    channels = [grpc.aio.insecure_channel(server.address, options) for _ in range(watchers)]
    streams = [channel.unary_stream(f"/{SERVICE}/Watch")(request) for channel in channels]
    for stream in streams:
        await stream.read()
    arrivals: list[list[float]] = [[] for _ in streams]
    received = 0

    async def read(stream: Any, times: list[float]) -> None:
        nonlocal received
        parse, age = message_type("WatchResponse").FromString, 0.0
        while True:
            message = await stream.read()
            received += len(message)
            # A checkpoint sends a frame too, but only those that move time on are counted.
            before, age = age, parse(message).frame.session.age_days
            if age > before:
                times.append(time.monotonic())

    readers = [asyncio.create_task(read(*pair)) for pair in zip(streams, arrivals)]
    playback = {"days_per_second": days / seconds, "until_age_days": days}
    server.call("Play", session_id=plant, playback=playback)
    start = time.monotonic()
    await asyncio.sleep(seconds)
    for reader, channel in zip(readers, channels):
        reader.cancel()
        await channel.close()

    def slowest(last_seconds: int) -> float:
        since = start + seconds - last_seconds
        return min(sum(t >= since for t in times) for times in arrivals) / last_seconds

    print(
        f"{watchers} watchers of that tomato: the slowest got {slowest(seconds):.1f} frames a "
        f"second, and {slowest(3):.1f} over the last three; {received / MB / seconds:.0f} MB/s"
    )


def stalled_watcher(server: Server, control: Server, seconds: int = 10) -> None:
    """Both servers play one stretch of growth again and again; nobody watches `control`."""
    plants = {one: one.create(days=60, **TOMATO) for one in (server, control)}
    stalled = server.stream("Watch", session_id=plants[server], timeout=600)
    next(stalled)
    excess = []
    for _ in range(5):
        for one, plant in plants.items():
            one.call("Play", session_id=plant, playback={"days_per_second": 20 / seconds})
        time.sleep(seconds)
        for one, plant in plants.items():
            one.call("Undo", session_id=plant)
        watched, unwatched = (one.metric("process_resident_memory_bytes") for one in plants)
        excess.append(f"{(watched - unwatched) / MB:.1f}")
    print(
        "a watcher that stopped reading: MB more than an unwatched server, "
        f"every {seconds} s: {' '.join(excess)}"
    )


@contextlib.contextmanager
def fresh_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        try:
            yield server
        finally:
            server.kill()


def main() -> None:
    with fresh_server() as server:
        bytes_against_meshes(server)
        asyncio.run(crowd(server))
    with fresh_server() as server, fresh_server() as control:
        stalled_watcher(server, control)


if __name__ == "__main__":
    main()
