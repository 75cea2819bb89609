"""Growth and the full mesh, as the server times them, with its peak memory."""

import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import Server, scene  # noqa: E402

RUNS = 5


def measure(label, plants, days=None):
    """The best of several runs on a server of its own."""
    when = {} if days is None else {"days": days}
    with tempfile.TemporaryDirectory() as data:
        server = Server(Path(data))
        runs = [
            server.call("Generate", scene=plants, measure_mesh={}, **when).summary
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
    return best.grow_s + best.mesh_s


def main():
    print(f"{'':<34} phytomers   leaves   triangles  grow s  mesh s  peak MB")
    hundred = measure("100 beans, 40 days", scene("bean", count=100), 40)
    thousand = measure("1,000 beans, 40 days", scene("bean", count=1000), 40)
    measure("100 maize, 60 days", scene("maize", count=100), 60)
    measure("almond, 1,825 days", scene("almond"), 1825)
    measure("the same with soft avoidance", scene("almond") | {"avoidance": {}}, 1825)
    measure("oak, mature", scene("oak"))
    print(f"1,000 beans cost {thousand / hundred:.1f} times what 100 do")


if __name__ == "__main__":
    main()
