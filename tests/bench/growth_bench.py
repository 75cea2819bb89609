"""Growth and the full mesh, as the server times them, with its peak memory.

Plants grow by their schedule, but for the row that says "living".
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BIN, Server, scene  # noqa: E402

RUNS = 3


def measure(label, plants, days=None, mesh=None):
    """The least seconds of several runs on a server of its own, and its peak memory."""
    when = {} if days is None else {"days": days}
    with tempfile.TemporaryDirectory() as data:
        server = Server(Path(data), "--max-triangles", "200000000")
        runs = [
            server.call("Generate", scene=plants, measure_mesh=mesh or {}, **when).summary
            for _ in range(RUNS)
        ]
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        server.kill()
    peak_mb = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1000
    best = min(runs, key=lambda run: run.grow_s + run.mesh_s)
    print(
        f"{label:<34}{best.measures.phytomers:>10,}{best.measures.leaves:>9,}{best.triangles:>12,}"
        f"{best.grow_s:>8.3f}{best.mesh_s:>8.3f}{peak_mb:>9.0f}",
        flush=True,
    )
    return best.grow_s + best.mesh_s, peak_mb


def compare(species, count, days, mesh=None, **more):
    """A scene, and one of ten times as many plants."""
    what = f"{species}, {days} days{', avoiding' if more else ''}"
    small, large = (
        measure(f"{n:,} {what}", scene(species, count=n, schedule=True, **more), days, mesh)
        for n in (count, 10 * count)
    )
    print(f"  {large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.1f} times the memory")


def cost_of_living():
    scheduled, living = (
        measure(f"100 bean, 40 days, {name}", scene(count=100, schedule=schedule), 40)[0]
        for name, schedule in (("schedule", True), ("living", False))
    )
    print(f"  living takes {living / scheduled:.1f} times as long; the target is at most 3")


def whole_command(words):
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(9):
            began = time.monotonic()
            command = [BIN / "sapwood", "grow", *words.split()]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            times.append(time.monotonic() - began)
    print(f"sapwood grow {words}: median {statistics.median(times):.2f} s")


def main():
    print(f"{'':<34} phytomers   leaves   triangles  grow s  mesh s  peak MB")
    for more in ({}, {"avoidance": {}}):
        compare("bean", 100, 40, **more)
        compare("maize", 100, 60, {"lod": "LEVEL_OF_DETAIL_HIGH"}, **more)
        compare("almond", 1, 1825, **more)
    compare("oak", 1, 9125)
    cost_of_living()
    for words in ("bean --count 100 --days 40 -o f.glb", "tomato", "tomato -o f.glb"):
        whole_command(f"{words} --schedule")


if __name__ == "__main__":
    main()
