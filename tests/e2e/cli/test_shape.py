"""`sapwood shape`, against NumPy and SciPy."""

import json
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from harness import BIN
from scipy.linalg import eigh, orthogonal_procrustes

SPECIES = ["spruce", "pine", "poplar", "oak"]
MIRROR = (60 - np.arange(60)) % 60


def shape(*arguments):
    command = [BIN / "sapwood", "shape", *map(str, arguments), "--json"]
    return subprocess.run(command, capture_output=True, text=True)


def analyse(*arguments):
    result = shape(*arguments)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def column(analysis, name):
    return np.array([specimen[name] for specimen in analysis["specimens"]])


def outlines(analysis):
    rows = [specimen["specimen"]["landmarks"] for specimen in analysis["specimens"]]
    return np.array(rows).reshape(-1, 60, 2)


def tps(shapes, ids):
    blocks = (
        "LM=60\n" + "".join(f"{x:.17g} {y:.17g}\n" for x, y in points) + f"ID={name}\n"
        for points, name in zip(shapes, ids)
    )
    return "".join(blocks)


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shape")
    files = ["-o", folder / "trees.tps", "-o", folder / "plots.svg"]
    return folder, analyse(*SPECIES, "--count", 6, "--seed", 100, "--schedule", *files)


def test_the_four_species_are_told_apart(grown):
    folder, analysis = grown
    assert analysis["accuracy"] >= 0.95
    assert [row["group"] for row in analysis["confusion"]] == SPECIES
    assert len(ElementTree.parse(folder / "plots.svg").findall(".//{*}circle")) == 2 * 24


def test_landmarks_are_where_the_scheme_puts_them(grown):
    for points in outlines(grown[1]):
        assert np.allclose(points[0], 0, atol=1e-6)
        assert points[30, 1] == points[:, 1].max()
        assert np.allclose(points[1:4, 1], points[59:56:-1, 1])
        assert points[2, 1] == pytest.approx(points[3, 1] / 2, rel=0.25)
        for side in (points[3:31], points[30:58]):
            steps = np.diff(side, axis=0)
            assert (np.cross(steps[:-1], steps[1:]) < 1e-9).all()  # Convex.
            lengths = np.linalg.norm(steps, axis=1)
            assert np.median(lengths) == pytest.approx(lengths.max(), rel=0.02)


@pytest.mark.parametrize("symmetric", [False, True])
def test_procrustes_pca_and_cva_agree_with_numpy_and_scipy(grown, symmetric):
    flags = ["--no-sliding"] + ([] if symmetric else ["--no-symmetry"])
    analysis = analyse(grown[0] / "trees.tps", *flags)
    shapes = outlines(analysis)
    if symmetric:
        shapes = np.concatenate([shapes, shapes[:, MIRROR] * [-1, 1]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=(1, 2), keepdims=True)
    mean = shapes[0]
    for _ in range(50):
        shapes = np.array([one @ orthogonal_procrustes(one, mean)[0] for one in shapes])
        mean = shapes.mean(axis=0)
    rows = ((shapes[:24] + shapes[24:]) / 2 if symmetric else shapes).reshape(24, -1)
    left, singular, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    assert np.allclose(analysis["explained"], (singular**2 / sum(singular**2))[:10], atol=1e-8)
    scores = column(analysis, "principal_scores")
    assert np.allclose(abs(scores), abs(left * singular)[:, :10], atol=1e-7)

    kept = min(6, np.searchsorted(np.cumsum(analysis["explained"]), 0.99) + 1)
    groups = scores[:, :kept].reshape(4, 6, kept)
    within = (groups - groups.mean(axis=1, keepdims=True)).reshape(24, kept)
    _, axes = eigh(np.cov(groups.mean(axis=1).T), within.T @ within / 20)
    expected = scores[:, :kept] @ axes[:, ::-1][:, :3]
    assert np.allclose(abs(column(analysis, "canonical_scores")), abs(expected), atol=1e-4)


def test_position_scale_and_rotation_make_no_difference(grown, tmp_path):
    random = np.random.default_rng(1)
    points = outlines(grown[1]) @ [1, 1j]
    moved = points * random.normal(size=(24, 2)).view(complex) * 50 + random.normal(size=(24, 1))
    ids = [specimen["specimen"]["id"] for specimen in grown[1]["specimens"]]
    (tmp_path / "moved.tps").write_text(tps(np.stack([moved.real, moved.imag], axis=2), ids))
    again = analyse(tmp_path / "moved.tps")
    for name in ("aligned", "principal_scores"):
        assert np.allclose(column(again, name), column(grown[1], name), atol=1e-7)


def test_sliding_undoes_uneven_spacing(tmp_path):
    def ellipse(skew):
        turn = np.arange(60) / 60 * 2 * np.pi
        share = np.clip((np.minimum(np.arange(60), MIRROR) - 3) / 27, 0, 1)
        turn += skew * np.sin(4 * np.pi * share) * np.sign(np.sin(turn))
        return np.stack([-np.sin(turn), -2 * np.cos(turn)], axis=1)

    (tmp_path / "two.tps").write_text(tps([ellipse(0.06), ellipse(-0.06)], "ab"))
    slid, fixed = (
        np.linalg.norm(np.diff(column(analyse(tmp_path / "two.tps", *flags), "aligned"), axis=0))
        for flags in ([], ["--no-sliding"])
    )
    assert slid < 0.3 * fixed


def test_shuffled_labels_are_not_learnt_and_names_stay_text(grown, tmp_path):
    names = np.random.default_rng(2).permutation(["<b>&_1", "b_1", "c_1", "d_1"] * 6)
    (tmp_path / "mixed.tps").write_text(tps(outlines(grown[1]), names))
    assert analyse(tmp_path / "mixed.tps", "-o", tmp_path / "p.svg")["accuracy"] < 0.55
    assert "<b>& (6)" in ElementTree.parse(tmp_path / "p.svg").getroot().itertext()


def test_a_wrong_count_is_refused_by_specimen_and_line(grown, tmp_path):
    first, second = outlines(grown[1])[:2]
    (tmp_path / "short.tps").write_text(tps([first, second[1:]], ["oak_1", "oak_2"]))
    result = shape(tmp_path / "short.tps", "-o", tmp_path / "p.svg")
    assert result.returncode != 0
    assert 'line 63: specimen 2 ("oak_2") lists 59 landmarks' in result.stderr
    assert not (tmp_path / "p.svg").exists()


def test_a_file_from_a_european_tpsdig_reads_the_same(grown, tmp_path):
    text = tps(outlines(grown[1])[:1] * 4, ["7"]).replace("ID=", "SCALE=0.25\n\nid=")
    text = "Trees\n" + text.replace(".", ",").replace("LM", "lm") + "CURVES=1\nPOINTS=1\n1 2\n"
    (tmp_path / "Eiche.tps").write_text(text.replace("\n", "\r\n"), encoding="utf-16")
    analysis = analyse(tmp_path / "Eiche.tps")
    assert analysis["specimens"][0]["specimen"]["group"] == "Eiche"
    assert np.allclose(outlines(analysis)[0], outlines(grown[1])[0])
