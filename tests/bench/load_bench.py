"""A server with many sessions and clients, and requests past its limits.

usage: load_bench.py [SECONDS of load, by default 600] [limits|load] [YEARS a step of the forest]
"""

import functools
import random
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import Server, delimited, make_request  # noqa: E402
from harness import scene as any_scene  # noqa: E402

scene = functools.partial(any_scene, schedule=True)

SESSIONS = 10_000
CLIENTS = 100
STEPS_A_SECOND = 200
STEP_DAYS = 0.25
STEPS_A_PLANT = 80
FOREST_YEARS = 15
MEMORY_MB = 2048
# The sessions that stay in memory reach this small budget early, so that a leak would show.
FLAGS = ("--max-memory-mb", str(MEMORY_MB), "--memory-mb", "64", "--log-level", "error")


def fill(server):
    requests = (
        make_request("CreateSession", scene=scene(seed=seed), days=10).SerializeToString()
        for seed in range(SESSIONS)
    )
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda r: next(server.send("CreateSession", r)).session.id, requests))


def step_plants(client, ids, began, seconds, waits):
    """Steps on a fixed schedule, and times each from when it was due: a stall delays them all."""
    period = CLIENTS / STEPS_A_SECOND
    first = began + random.uniform(0, period)
    # Each moves on to another stored plant now and then, which must first be loaded.
    offset = random.randrange(STEPS_A_PLANT)
    for i in range(int(seconds / period)):
        session_id = ids[(i + offset) // STEPS_A_PLANT % len(ids)]
        request = make_request("Step", session_id=session_id, days=STEP_DAYS).SerializeToString()
        due = first + i * period
        time.sleep(max(0, due - time.monotonic()))
        for _ in client.send("Step", request):
            pass
        waits.append(time.monotonic() - due)


def grow_forests(server, done, years_a_step):
    """Nine oaks, up to FOREST_YEARS, again and again."""
    years = 0
    while not done.is_set():
        forest = server.create(species="oak", count=9, schedule=True)
        for _ in range(FOREST_YEARS // years_a_step):
            if not done.is_set():
                server.step(forest, 365 * years_a_step)
                years += years_a_step
        server.call("DeleteSession", session_id=forest)
    return years


def play_and_watch(server, done):
    """Tomatoes that play, one after another, with a watcher."""
    while not done.is_set():
        plant = server.create(species="tomato", schedule=True)
        server.call("Play", session_id=plant, playback={"days_per_second": 3})
        watch = server.stream("Watch", session_id=plant, omit_looks=True, timeout=600)
        next(reply for reply in watch if done.is_set() or reply.frame.session.age_days > 90)
        watch.cancel()
        server.call("DeleteSession", session_id=plant)


def load(server, seconds, years_a_step):
    ids = fill(server)
    server.kill()
    began = time.monotonic()
    server.start(*FLAGS)
    server.session(ids[0])
    print(f"{SESSIONS} stored sessions: ready {time.monotonic() - began:.2f} s after a kill")

    waits, memory, done = [], [], threading.Event()
    clients = [server.seen_by() for _ in range(CLIENTS)]
    for client in clients:
        client.call("GetServerInfo")
    with ThreadPoolExecutor(CLIENTS + 2) as pool:
        forests = pool.submit(grow_forests, server, done, years_a_step)
        playing = pool.submit(play_and_watch, server, done)
        began = time.monotonic() + 1
        stepping = [
            pool.submit(step_plants, client, ids[i::CLIENTS], began, seconds, waits)
            for i, client in enumerate(clients)
        ]
        while not all(client.done() for client in stepping):
            memory.append(server.memory_mb())
            time.sleep(0.5)
        rate = len(waits) / (time.monotonic() - began)
        done.set()
    for task in (*stepping, playing):
        task.result()
    cuts = statistics.quantiles(waits, n=100)
    print(
        f"{CLIENTS} clients, {rate:.0f} steps a second for {seconds:.0f} s, beside "
        f"{forests.result()} years of forest: median {cuts[49] * 1e3:.1f} ms, "
        f"99th percentile {cuts[98] * 1e3:.0f} ms, worst {max(waits) * 1e3:.0f} ms"
    )
    fifths = [memory[i * len(memory) // 5:(i + 1) * len(memory) // 5] for i in range(5)]
    print(
        f"memory by fifths of the run, median: {[round(statistics.median(f)) for f in fifths]} MB; "
        f"peak {server.memory_mb('VmHWM'):.0f} of {MEMORY_MB} MB"
    )


def requests_past_limits(server):
    def generate(**fields):
        return "Generate", make_request("Generate", **fields).SerializeToString()

    def of_session(method, session_id, **fields):
        return method, make_request(method, session_id=session_id, **fields).SerializeToString()

    bean = server.create(days=30, schedule=True)
    field = server.create(days=40, count=900, schedule=True)
    soil = {"size": dict.fromkeys("xyz", 100), "cell_size_m": 0.01}
    mesh = delimited(1, bytes(36)) + delimited(2, b"\0\1\2" * 5_000_000)
    fine = {"lod": "LEVEL_OF_DETAIL_HIGH"}
    deep = b'{"seed":' + b"[" * 1_000_000
    return {
        "request of 200 MB": ("Upload", delimited(4, bytes(200 << 20))),
        "30 M empty messages": ("Generate", delimited(1, delimited(3, b"") * 30_000_000)),
        "JSON nested 1 M deep": ("ReadScene", delimited(1, delimited(1, deep))),
        "upload of 2 GB": ("Upload", make_request("Upload", size=2 << 30).SerializeToString()),
        "10 M plants": generate(scene=scene(count=10_000_000)),
        "nodes: 5,000 tomatoes": generate(scene=scene("tomato", count=5000)),
        "nodes: 60,000 beans": generate(scene=scene(count=60_000)),
        "nodes: 100 old oaks": generate(scene=scene("oak", count=100), days=36_500),
        "10^12 soil cells": generate(scene={"soil": soil}),
        "5 M obstacle triangles": ("Generate", delimited(1, delimited(4, delimited(4, mesh)))),
        "mesh triangles": of_session("GetMesh", field, options=fine),
        "67 M pixels": of_session("Render", bean, options={"width": 8192, "height": 8192}),
        "step of 10^9 days": of_session("Step", bean, days=1e9),
    }


def limits(server):
    plant = server.create(schedule=True)
    for name, (method, request) in requests_past_limits(server).items():
        began = time.monotonic()
        try:
            for _ in server.send(method, request):
                pass
            outcome = "NOT REFUSED"
        except grpc.RpcError as error:
            outcome = error.details()[:90]
        print(f"{name:24} {time.monotonic() - began:5.2f} s  {outcome}")
        server.step(plant, 1)
    print(f"it kept serving; peak memory {server.memory_mb('VmHWM'):.0f} of {MEMORY_MB} MB")


def main(seconds="600", only="", years_a_step=FOREST_YEARS):
    parts = {"limits": limits, "load": lambda s: load(s, float(seconds), int(years_a_step))}
    for name, part in parts.items():
        if only not in ("", name):
            continue
        with tempfile.TemporaryDirectory() as folder:
            server = Server(Path(folder) / "data", *FLAGS)
            try:
                part(server)
            finally:
                server.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
