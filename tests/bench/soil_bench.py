"""The soil's rate of cell updates, a year of a rooted tree, and a season of a field."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import Server, scene  # noqa: E402

SIDE = 128
CELL_M = 0.1
PERMEABILITY = 0.5
SUCTION_M = 0.01
# As the engine cuts a day into stable steps.
STEPS_A_DAY = round(24 * 2 * (PERMEABILITY / CELL_M + 6 * PERMEABILITY * SUCTION_M / CELL_M**2))


def grow_seconds(server, plants, days):
    runs = (server.call("Generate", scene=plants, days=days).summary for _ in range(3))
    return min(runs, key=lambda run: run.grow_s)


def soil(server):
    size = dict.fromkeys("xyz", SIDE * CELL_M)
    properties = {"permeability": PERMEABILITY, "suction_m": SUCTION_M}
    world = {"soil": {"size": size, "cell_size_m": CELL_M, "properties": properties}}
    world["schedule"] = True
    seconds = grow_seconds(server, world, 1).grow_s - grow_seconds(server, world, 0).grow_s
    print(f"{SIDE}^3 soil: {SIDE**3 * STEPS_A_DAY / seconds / 1e6:.0f} M cell updates a second")


def rooted_tree(server, nodes=60_000):
    """Growth is timed from the seed, so a year is the difference of two runs."""
    tree = scene("maple_rooted", schedule=True)
    years = 8
    while (before := grow_seconds(server, tree, 365 * years)).measures.nodes < nodes:
        years += 1
    after = grow_seconds(server, tree, 365 * (years + 1))
    print(
        f"a year of maple_rooted and its soil, from {before.measures.nodes:,} to "
        f"{after.measures.nodes:,} nodes: {after.grow_s - before.grow_s:.3f} s"
    )


def field(server):
    maize = {"species": "maize", "field": {"density_per_m2": 8, "row_spacing_m": 0.75}}
    for soil_type in ("SILT", "LOAM", "SAND"):
        world = {"plantings": [maize], "soil": {"type": f"SOIL_TYPE_{soil_type}"}}
        seconds = grow_seconds(server, world, 140).grow_s
        print(f"140 days of a maize field in {soil_type.lower()}: {seconds:.2f} s (target: 0.5)")


def main():
    with tempfile.TemporaryDirectory() as data:
        server = Server(Path(data))
        soil(server)
        rooted_tree(server)
        field(server)
        server.kill()


if __name__ == "__main__":
    main()
