"""Remakes docs/images/validation.svg and prints the figures of docs/validation.md.

Needs a build, and Debian's python3-matplotlib.
"""

import csv
import json
import pathlib
import subprocess
import tempfile
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parent.parent
SEEDS = range(5)
MODES = {"living": (), "schedule": ("--schedule",)}
# Coarse cells, which make a young tree's years quick.
TREE_SOIL: dict[str, Any] = {"size": [7.2, 7.2, 2.4], "cell_size_m": 0.6}


def grow(species: str, seed: int, years: float, *flags: str, **scene: Any) -> dict[str, Any]:
    """The tips, lengths and volumes of the segments of each kind."""
    text = json.dumps({"seed": seed, "plantings": [{"species": species}], **scene})
    with tempfile.NamedTemporaryFile(suffix=".csv") as table:
        command = [f"{ROOT}/build/bin/sapwood", "grow", "-", "--years", str(years), *flags]
        subprocess.check_output([*command, "-o", table.name], input=text.encode())
        rows = list(csv.DictReader(pathlib.Path(table.name).read_text().splitlines()))
    parts: dict[str, Any] = {}
    for kind in ("root", "stem"):
        names = ("x0", "y0", "z0", "x1", "y1", "z1", "radius")
        values = np.array([[float(r[name]) for name in names] for r in rows if r["kind"] == kind])
        length = np.linalg.norm(values[:, 3:6] - values[:, :3], axis=1)
        volume = (np.pi * values[:, 6] ** 2 * length).sum()
        parts[kind] = {"tip": values[:, 3:6], "length": length, "volume": volume}
        parts[kind]["radius"] = values[:, 6]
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
    soil = {"nutrients": left, "regions": [region]}
    roots = grow("maple_rooted", seed, 7, "--schedule", soil=soil)["root"]
    return float(roots["length"][roots["tip"][:, 0] * side > 0].sum())


def side_view(axes: Any, title: str, species: str, soil: dict[str, Any]) -> None:
    tips = grow(species, 0, 8, "--schedule", soil=soil)["root"]["tip"]
    tips = tips[abs(tips[:, 1]) < 0.6]
    axes.plot(tips[:, 0], tips[:, 2], ".", color="saddlebrown", markersize=1, rasterized=True)
    axes.axline((0, 0), slope=soil.get("slope_x", 0), color="grey")
    axes.set(title=title, aspect="equal", adjustable="datalim")


def types(axes: Any) -> None:
    cases = {f"oak\n{name}": ("oak_rooted", name) for name in ("tap", "heart", "lateral")}
    cases["cherry"] = ("cherry_rooted", "lateral")
    ratios = {
        name: [proportion(grow(species, s, 5, "--roots", kind, soil=TREE_SOIL)) for s in SEEDS]
        for name, (species, kind) in cases.items()
    }
    dots(axes, "Depth over radius at 5 years", ratios)


def split_root(axes: Any) -> None:
    halves = {
        "rich,\nsplit": (0.1, 1, 1),
        "rich,\nall": (1, 1, 1),
        "poor,\nsplit": (0.1, 1, -1),
        "poor,\nall": (0.1, 0.1, -1),
    }
    lengths = {name: [half_length(s, *half) for s in SEEDS] for name, half in halves.items()}
    dots(axes, "Root length in one half, m", lengths)


def band(axes: Any, label: str, xs: Sequence[float], runs: list[list[float]]) -> None:
    """Draws the mean and the range of the seeds at each x."""
    ranges = (f"{x}: {min(v):.3g} to {max(v):.3g};" for x, v in zip(xs, runs, strict=True))
    print(f"  {label}:", *ranges)
    axes.plot(xs, np.mean(runs, axis=1), "o-", label=label)
    axes.fill_between(xs, np.min(runs, axis=1), np.max(runs, axis=1), alpha=0.2)
    axes.legend()


def soils(axes: Any) -> None:
    print("Depth over radius of oak_rooted")
    years = (2, 3, 5, 7)
    for name in ("silt_loam", "sandy_clay_loam", "clay"):
        soil = {**TREE_SOIL, "type": name}
        ratios = [[proportion(grow("oak_rooted", s, y, soil=soil)) for s in SEEDS] for y in years]
        band(axes, name, years, ratios)
    axes.set(title="Depth over radius of one oak", xlabel="years", ylim=(0, None))


def richness(axes: Any, species: str, years: float, soil: dict[str, Any]) -> None:
    print(f"Root length of {species}")
    levels = (0.02, 0.2, 1, 6, 30)
    for mode, flags in MODES.items():
        plants = [
            [grow(species, s, years, *flags, soil={**soil, "nutrients": level}) for s in SEEDS]
            for level in levels
        ]
        band(axes, mode, levels, [[p["root"]["length"].sum() for p in row] for row in plants])
        heights = (np.mean([p["stem"]["tip"][:, 2].max() for p in row]) for row in plants)
        print("    mean heights:", *(f"{height:.2f}" for height in heights))
    axes.set(title=f"Root length of {species}, m", xlabel="soil.nutrients", xscale="log")


def surface_length(seed: int, slope: float) -> float:
    roots = grow("cherry_rooted", seed, 5, soil={**TREE_SOIL, "slope_x": slope})["root"]
    height = roots["tip"][:, 2] + roots["radius"] - slope * roots["tip"][:, 0]
    away = np.linalg.norm(roots["tip"], axis=1) > 0.1
    return float(roots["length"][(height > 3e-4) & away].sum())


def root_to_shoot(axes: Any) -> None:
    for seed in SEEDS:
        plants = [grow("maple_rooted", seed, y, "--schedule") for y in (3, 5, 7, 9)]
        ratios = [plant["root"]["volume"] / plant["stem"]["volume"] for plant in plants]
        axes.plot([plant["stem"]["base_mm"] for plant in plants], ratios, "o-")
        print(f"root to shoot: {ratios[0]:.2f} to {ratios[-1]:.2f}")
    axes.set(title="Root to shoot volume", xlabel="stem diameter, mm", ylim=(0, None))


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sapwood", "font.size": 9})
    figure, grid = plt.subplots(3, 3, figsize=(11, 8.5), layout="constrained")
    panels = iter(grid.flat)
    types(next(panels))
    soils(next(panels))
    root_to_shoot(next(panels))
    split_root(next(panels))
    richness(next(panels), "maple_rooted", 5, TREE_SOIL)
    richness(next(panels), "maize", 60 / 365, {})
    bared = {f"slope {x}": [surface_length(seed, x) for seed in SEEDS] for x in (0, 0.25, 0.5)}
    dots(next(panels), "Root on the surface, m", bared)
    side_view(next(panels), "Along a slope, m", "cherry_rooted", {"slope_x": 0.4})
    rock = {"type": "rock", "region": {"center": [0, 0, -0.9], "size": [1.2, 1.2, 0.6]}}
    side_view(next(panels), "Round a rock, m", "oak_rooted", {"regions": [rock]})
    figure.savefig(ROOT / "docs/images/validation.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
