"""Runs sapwood-dataset on small recipes."""

import json
import subprocess

from harness import BIN

PROGRAM = str(BIN / "sapwood-dataset")

RECIPE = {
    "seed": 7,
    "count": 6,
    "image": {"width": 64, "height": 48, "samples": 1, "lod": "low"},
    "crop": {
        "species": ["bean", "maize"],
        "age_days": [14, 22],
        "plants_per_row": 3,
        "plant_spacing_m": [0.15, 0.25],
        "germination_rate": 0.7,
        "set": {"leaf.pitch": [-20, 0]},
    },
    "weeds": {"species": "cheeseweed", "age_days": [10, 25], "per_m2": 8, "plot_m": 0.6},
    "drought": {"hours": {"choice": [0, 8]}, "each_plant": True},
    "camera": {"view": ["top_down", "row_side", "orbit"], "zoom": [0.7, 1]},
    "classes": [
        {"name": "crop", "role": "crop"},
        {"name": "weed", "role": "weed"},
        {"name": "crop leaf", "of": "leaf", "role": "crop"},
    ],
    "min_pixels": 4,
    "outputs": ["masks", "depth", "ply"],
}


def command(folder, *words, recipe=RECIPE):
    path = folder.with_suffix(".json")
    path.write_text(json.dumps(recipe))
    return [PROGRAM, str(path), "-o", str(folder), *words]


def run(folder, *words, recipe=RECIPE):
    return subprocess.run(command(folder, *words, recipe=recipe), capture_output=True, text=True)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
