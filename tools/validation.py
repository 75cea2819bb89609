"""Remakes docs/images/validation.svg and prints the figures of docs/validation.md.

Needs a build, and Debian's python3-matplotlib.
"""

import csv
import json
import pathlib
import subprocess
import tempfile
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parent.parent
SEEDS = range(5)


def grow(species: str, seed: int, years: float, *flags: str, **scene: Any) -> dict[str, Any]:
    """The tips, lengths and volumes of the segments of each kind."""
    text = json.dumps({"seed": seed, "plantings": [{"species": species}], **scene})
    with tempfile.NamedTemporaryFile(suffix=".csv") as table:
        command = [f"{ROOT}/build/bin/sapwood", "grow", "-", "--years", str(years), *flags]
        command.append("--schedule")
        subprocess.check_output([*command, "-o", table.name], input=text.encode())
        rows = list(csv.DictReader(pathlib.Path(table.name).read_text().splitlines()))
    parts: dict[str, Any] = {}
    for kind in ("root", "stem"):
        names = ("x0", "y0", "z0", "x1", "y1", "z1", "radius")
        values = np.array([[float(r[name]) for name in names] for r in rows if r["kind"] == kind])
        length = np.linalg.norm(values[:, 3:6] - values[:, :3], axis=1)
        volume = (np.pi * values[:, 6] ** 2 * length).sum()
        parts[kind] = {"tip": values[:, 3:6], "length": length, "volume": volume}
        parts[kind]["base_mm"] = 2000 * values[0, 6]
    return parts


def depth(plant: dict[str, Any]) -> float:
    return float(np.percentile(-plant["root"]["tip"][:, 2], 95))


def proportion(plant: dict[str, Any]) -> float:
    radii = np.linalg.norm(plant["root"]["tip"][:, :2], axis=1)
    return depth(plant) / float(np.percentile(radii, 95))


def dots(axes: Any, title: str, groups: dict[str, list[float]]) -> None:
    print(title)
    for i, (name, values) in enumerate(groups.items()):
        print(f"  {name!r}: {min(values):.3g} to {max(values):.3g}")
        axes.plot(i + np.linspace(-0.1, 0.1, len(values)), values, "o", alpha=0.8)
    axes.set_xticks(range(len(groups)), list(groups))
    axes.set(title=title, ylim=(0, None), xlim=(-0.5, len(groups) - 0.5))


def half_length(seed: int, left: float, right: float, side: int) -> float:
    region = {"nutrients": right, "region": {"center": [10, 0, 0], "size": [20, 20, 20]}}
    roots = grow("maple_rooted", seed, 7, soil={"nutrients": left, "regions": [region]})["root"]
    return float(roots["length"][roots["tip"][:, 0] * side > 0].sum())


def side_view(axes: Any, title: str, species: str, soil: dict[str, Any]) -> None:
    tips = grow(species, 0, 8, soil=soil)["root"]["tip"]
    tips = tips[abs(tips[:, 1]) < 0.45]
    axes.plot(tips[:, 0], tips[:, 2], ".", color="saddlebrown", markersize=1, rasterized=True)
    axes.axline((0, 0), slope=soil.get("slope_x", 0), color="grey")
    axes.set(title=title, aspect="equal", adjustable="datalim")


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sapwood", "font.size": 9})
    figure, grid = plt.subplots(2, 4, figsize=(13, 6), layout="constrained")
    panels = iter(grid.flat)
    types = {
        f"oak\n{name}": [proportion(grow("oak_rooted", s, 10, "--roots", name)) for s in SEEDS]
        for name in ("tap", "heart", "lateral")
    }
    types["cherry"] = [proportion(grow("cherry_rooted", seed, 10)) for seed in SEEDS]
    dots(next(panels), "Depth over radius", types)
    halves = {
        "rich,\nsplit": (0.1, 1, 1),
        "rich,\nall": (1, 1, 1),
        "poor,\nsplit": (0.1, 1, -1),
        "poor,\nall": (0.1, 0.1, -1),
    }
    lengths = {name: [half_length(s, *half) for s in SEEDS] for name, half in halves.items()}
    dots(next(panels), "Root length in one half, m", lengths)
    depths = {
        name: [depth(grow("oak_rooted", seed, 5, "--soil", name)) for seed in SEEDS]
        for name in ("clay", "silt_loam")
    }
    dots(next(panels), "Depth, m", depths)

    axes = next(panels)
    for seed in SEEDS:
        plants = [grow("maple_rooted", seed, years) for years in (3, 5, 7, 9)]
        ratios = [plant["root"]["volume"] / plant["stem"]["volume"] for plant in plants]
        axes.plot([plant["stem"]["base_mm"] for plant in plants], ratios, "o-")
        print(f"root to shoot: {ratios[0]:.2f} to {ratios[-1]:.2f}")
    axes.set(title="Root to shoot volume", xlabel="stem diameter, mm", ylim=(0, None))

    for species, years in (("oak_rooted", 5.0), ("maize", 85 / 365)):
        litres = {
            f"rain {mm}": [
                1000 * grow(species, seed, years, "--rain", mm)["stem"]["volume"] for seed in SEEDS
            ]
            for mm in ("5", "0")
        }
        dots(next(panels), f"Stem volume of {species}, L", litres)
    rock = {"type": "rock", "region": {"center": [0, 0, -0.75], "size": [0.9, 0.9, 0.4]}}
    side_view(next(panels), "Round a rock, m", "oak_rooted", {"regions": [rock]})
    side_view(next(panels), "Along a slope, m", "cherry_rooted", {"slope_x": 0.4})
    figure.savefig(ROOT / "docs/images/validation.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
