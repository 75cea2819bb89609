"""Ivy on real meshes, judged with NumPy from the files that the command writes."""

import csv
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]
MESHES = ROOT.parent / "shared/data/meshes"


def grow(*arguments):
    command = [ROOT / "build/bin/sapwood", "grow", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def triangles_of(mesh, folder):
    """As the command read them, with z up."""
    grow("bean", "--empty", "--obstacle", mesh, "--with-obstacles", "-o", folder / "mesh.obj")
    lines = [line.split() for line in (folder / "mesh.obj").read_text().splitlines() if line]
    points = np.array([words[1:4] for words in lines if words[0] == "v"], float)
    faces = [[int(w.split("/")[0]) - 1 for w in words[1:]] for words in lines if words[0] == "f"]
    return (points[:, [0, 2, 1]] * [1, -1, 1])[faces]


def crossings_and_near(starts, ends, triangles, reach=0.1):
    crossings, near = 0, np.zeros(len(starts), bool)
    for a, b, c in triangles:
        low, high = np.min([a, b, c], axis=0) - 0.3, np.max([a, b, c], axis=0) + 0.3
        rows = np.flatnonzero(((ends > low) & (ends < high)).all(axis=1))
        if len(rows) == 0:
            continue
        normal = np.cross(b - a, c - a)
        normal /= np.linalg.norm(normal)
        edges = ((a, b), (b, c), (c, a))

        def is_inside(points):
            return np.all([(points - p) @ np.cross(normal, q - p) >= 0 for p, q in edges], axis=0)

        start, end = starts[rows], ends[rows]
        before, after = (start - a) @ normal, (end - a) @ normal
        share = before / np.where(before == after, 1, before - after)
        meetings = start + (end - start) * share[:, None]
        crossings += ((before * after < 0) & is_inside(meetings)).sum()
        near[rows] |= is_inside(end) & (abs(after) < reach)
        for p, q in edges:
            along = np.clip((end - p) @ (q - p) / ((q - p) @ (q - p)), 0, 1)
            near[rows] |= np.linalg.norm(end - p - along[:, None] * (q - p), axis=1) < reach
    return crossings, near


@pytest.mark.skipif(not MESHES.exists(), reason="no ../shared/data")
@pytest.mark.parametrize("name", ["fence.obj", "arch.gltf", "teapot.stl"])
def test_ivy_stays_on_a_mesh_and_never_passes_through(name, tmp_path, seeds=range(2)):
    triangles = triangles_of(MESHES / name, tmp_path)
    for seed in seeds:
        # By schedule, since under the teapot it is too dark to live.
        place = ("--obstacle", MESHES / name, "--schedule")
        grow("ivy", "--seed", seed, *place, "-o", tmp_path / "ivy.csv")
        rows = list(csv.DictReader((tmp_path / "ivy.csv").read_text().splitlines()))
        rows = [row for row in rows if row["kind"] != "leaf"]
        starts, ends = (np.array([[r[a + n] for a in "xyz"] for r in rows], float) for n in "01")
        crossings, near = crossings_and_near(starts, ends, triangles)
        lengths = np.linalg.norm(ends - starts, axis=1) * [row["kind"] == "stem" for row in rows]
        print(name, seed, crossings, lengths.sum(), lengths[near].sum() / lengths.sum())
        assert crossings == 0
        assert lengths.sum() > 20
        assert lengths[near].sum() > 0.7 * lengths.sum()
