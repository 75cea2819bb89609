"""sapwood-dataset: what it writes, and that nothing changes it."""

import csv
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import yaml
from PIL import Image

import geometry
from conftest import SOURCE
from datasets import RECIPE, command, contents, run
from harness import eventually
from sapwood.dataset import Recipe, decode_rle, make_sample, masks

COUNT = 16


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sets") / "whole"
    result = run(folder, "--count", str(COUNT))
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith(f"{COUNT} samples")
    return folder


@pytest.fixture(scope="module")
def coco(dataset):
    return json.loads((dataset / "coco.json").read_text())


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def part_mask(dataset, stem):
    return np.array(Image.open(dataset / f"masks/{stem}.parts.png")) @ [1, 256, 65536]


def records_in(folder):
    return len(list(folder.glob("samples/*.json")))


def test_coco_keeps_to_its_format(dataset, coco):
    assert set(coco) == {"info", "licenses", "categories", "images", "annotations"}
    for name in "categories", "images", "annotations":
        assert [each["id"] for each in coco[name]] == list(range(1, len(coco[name]) + 1))
    assert {each["file_name"] for each in coco["images"]} == set(os.listdir(dataset / "images"))
    for image in coco["images"]:
        assert Image.open(dataset / "images" / image["file_name"]).size == (
            image["width"],
            image["height"],
        )
    assert {each["category_id"] for each in coco["annotations"]} == {1, 2, 3}
    for each in coco["annotations"]:
        assert each["iscrowd"] == 0 and each["segmentation"]["size"] == [48, 64]
        assert each["num_keypoints"] == np.count_nonzero(each["keypoints"][2::3])
    train, val = (
        json.loads((dataset / f"coco-{name}.json").read_text()) for name in ("train", "val")
    )
    assert [image["id"] for image in val["images"]] == [2, 7, 12] and len(train["images"]) == 13
    assert len(train["annotations"]) + len(val["annotations"]) == len(coco["annotations"])


def test_coco_loads_in_pycocotools(dataset):
    loaded = pytest.importorskip("pycocotools.coco").COCO(dataset / "coco.json")
    for each in loaded.anns.values():
        assert (loaded.annToMask(each) == decode_rle(each["segmentation"])).all()


def test_coco_yolo_and_the_masks_hold_the_same_pixels(dataset, coco):
    for image in coco["images"][:6]:
        stem = image["file_name"][:6]
        plants = np.array(Image.open(dataset / f"masks/{stem}.plants.png"))
        parts = part_mask(dataset, stem)
        found = [each for each in coco["annotations"] if each["image_id"] == image["id"]]
        boxes = (dataset / f"labels/{stem}.txt").read_text().splitlines()
        segments = (dataset / f"segments/labels/{stem}.txt").read_text().splitlines()
        for each, box, segment in zip(found, boxes, segments, strict=True):
            mask = parts == each["instance"] if "part" in each else plants == each["plant"]
            assert (decode_rle(each["segmentation"]) == mask).all()
            assert each["bbox"] == geometry.bounds(mask) and each["area"] == mask.sum() >= 4
            assert int(box.split()[0]) == int(segment.split()[0]) == each["category_id"] - 1
            middle, size = np.array(box.split()[1:], float).reshape(2, 2) * [64, 48]
            assert [*(middle - size / 2), *size] == pytest.approx(each["bbox"], abs=1e-3)
            polygon = np.array(segment.split()[1:], float).reshape(-1, 2) * [64, 48]
            assert (geometry.fill(polygon - 0.5, 48, 64) == mask).all()


def test_each_id_is_in_its_table_and_depth_lands_on_the_mesh(dataset, coco):
    traits = table(dataset / "traits.csv")
    for image in coco["images"][:3]:
        stem = image["file_name"][:6]
        plants = np.array(Image.open(dataset / f"masks/{stem}.plants.png"))
        rows = {int(row["plant"]): row for row in traits if row["image"] == image["file_name"]}
        assert set(np.unique(plants)) - {0} == {key for key in rows if int(rows[key]["pixels"])}
        parts, listed = part_mask(dataset, stem), table(dataset / f"masks/{stem}.parts.csv")
        assert list(np.unique(parts))[1:] == [int(row["instance"]) for row in listed]
        ids = np.array([0] + [int(row["part"]) for row in listed])[parts]
        camera = np.array(image["intrinsics"]), np.array(image["world_to_camera"])
        world = geometry.unproject(np.load(dataset / f"depth/{stem}.npy"), *camera)
        mesh = geometry.read_ply_mesh((dataset / f"meshes/{stem}.ply").read_bytes())
        shown = parts > 0
        assert geometry.worst_distance(world[shown], plants[shown], ids[shown], mesh) < 1e-4
        for plant, row in rows.items():
            own = mesh[1]["plant"] == plant
            assert len(set(mesh[1]["part"][own & (mesh[1]["kind"] == 6)])) == int(row["leaves"])
            assert mesh[0][own][..., 2].max() == pytest.approx(float(row["height_m"]), abs=0.04)


def test_traits_follow_the_recipe(dataset):
    traits = table(dataset / "traits.csv")
    crop = [row for row in traits if row["role"] == "crop"]
    assert {row["species"] for row in crop} == {"bean", "maize"}
    assert {row["species"] for row in traits if row["role"] == "weed"} == {"cheeseweed"}
    assert all(13.9 <= float(row["age_days"]) <= 22.1 for row in crop)
    assert COUNT < len(crop) < 3 * COUNT
    water = {
        hours: [float(row["leaf_water"]) for row in crop if float(row["dry_hours"]) == hours]
        for hours in (0, 8)
    }
    assert min(water[0]) > 0.85 and np.mean(water[8]) < 0.85


@pytest.mark.parametrize("root", [".", "segments"])
def test_yolo_finds_each_image_and_its_labels(dataset, root):
    data = yaml.safe_load((dataset / root / "data.yaml").read_text())
    assert data["names"] == {0: "crop", 1: "weed", 2: "crop leaf"}
    listed = [
        line
        for split in ("train", "val")
        for line in (dataset / root / data[split]).read_text().split()
    ]
    assert len(set(listed)) == len(listed) == COUNT
    for line in listed:
        assert (dataset / root / line).is_file()
        assert (dataset / root / line.replace("images", "labels")).with_suffix(".txt").is_file()


def test_masks_of_any_shape_survive_both_encodings():
    # Made by pycocotools 2.0.11 from the same mask.
    known = np.zeros((40, 50), bool)
    known[3:38, 2:4] = known[0, 45] = True
    assert masks.encode_rle(known, 0, 0, 40, 50)["counts"] == "c2S150Uc1nNmbN"
    random = np.random.default_rng(1)
    for density in 0.1, 0.5, 0.9, 1:
        mask = random.random((9, 12)) < density
        assert (decode_rle(masks.encode_rle(mask, 0, 0, 9, 12)) == mask).all()
        assert (geometry.fill(masks.outline(mask) - 0.5, 9, 12) == mask).all()


def test_a_sample_alone_is_the_same_bytes(dataset, tmp_path, client):
    assert run(tmp_path / "one", "--only", "5", "--threads", "1").returncode == 0
    alone = {name: data for name, data in contents(tmp_path / "one").items() if "000005" in name}
    assert alone == {name: data for name, data in contents(dataset).items() if "000005" in name}
    assert make_sample(client, Recipe(RECIPE), 5).files.items() <= alone.items()
    assert len({path.read_bytes() for path in dataset.glob("images/*")}) == COUNT


def test_it_resumes_after_a_kill_and_mends_damage(dataset, tmp_path, server):
    folder = tmp_path / "cut"
    words = "--count", str(COUNT), "--server", server.address
    with subprocess.Popen(command(folder, *words)) as process:
        eventually(lambda: records_in(folder) >= 3)
        process.kill()
    first, second, kept = sorted(folder.glob("samples/*.json"))[:3]
    (folder / f"images/{first.stem}.png").write_bytes(b"")
    second.write_text("{")
    written = kept.stat().st_mtime_ns
    assert run(folder, *words).returncode == 0
    assert contents(folder) == contents(dataset) and kept.stat().st_mtime_ns == written
    other = run(folder, recipe=RECIPE | {"seed": 8})
    assert other.returncode == 1 and "another recipe" in other.stderr
    assert contents(folder) == contents(dataset)


def test_two_workers_give_the_same_set_though_a_worker_and_a_server_die(dataset, tmp_path, start):
    from distributed import LocalCluster

    servers = [start("--threads", "1"), start("--threads", "2")]
    folder = tmp_path / "spread"
    cluster = LocalCluster(
        n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    )
    address = cluster.scheduler_address
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=1"]
    worker += ["--no-nanny", "--no-dashboard", "--host=127.0.0.1", f"--local-directory={tmp_path}"]
    words = ["--count", str(COUNT), "--scheduler", address]
    words += [f"--server={each.address}" for each in servers]
    processes = [
        subprocess.Popen(worker, env=os.environ | {"PYTHONPATH": SOURCE}) for _ in range(2)
    ]
    try:
        eventually(lambda: len(cluster.scheduler.workers) == 2)
        driver = subprocess.Popen(command(folder, *words))
        processes.append(driver)
        eventually(lambda: records_in(folder) >= 2)
        driver.send_signal(signal.SIGSTOP)  # So that it cannot finish before the two are dead.
        processes[0].kill()
        servers[0].kill()
        assert records_in(folder) < COUNT - 4
        driver.send_signal(signal.SIGCONT)
        assert driver.wait(120) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
        cluster.close()
    assert contents(folder) == contents(dataset)


def test_a_local_cluster_gives_the_same_samples(dataset, tmp_path):
    result = run(tmp_path / "local", "--workers", "2", "--count", "4")
    assert (result.returncode, result.stderr) == (0, "")
    made = {name: data for name, data in contents(tmp_path / "local").items() if "00000" in name}
    assert len(made) == 4 * 11 and made.items() <= contents(dataset).items()
