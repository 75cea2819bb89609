"""`sapwood species` and `sapwood grow`."""

import csv
import json
import os
import pty
import signal
import struct
import subprocess
import zlib
from pathlib import Path

import pytest

from command import SAPWOOD, failure, report, run
from harness import ROOT, Server, eventually

ENDLESS = ["grow", "almond", "--count", "9", "--days", "300000", "-o", "orchard.glb"]
WALL = "v 1 0 -2\nv 1 0 2\nv 1 3 2\nv 1 3 -2\nf 1 2 3 4\n"  # y up.


def table(*words: str) -> list[dict[str, str]]:
    report("grow", *words, "-o", "table.csv")
    with open("table.csv") as file:
        return list(csv.DictReader(file))


def bases(*words: str) -> list[tuple[float, float]]:
    rows = table(*words, "--days", "5")
    places = {row["plant"]: row for row in rows if row["parent"] == "-1"}
    return sorted((round(float(r["x0"]), 4), round(float(r["y0"]), 4)) for r in places.values())


def test_grow_writes_every_format_with_no_server_running() -> None:
    names = ["my plant.GLB", "p.obj", "p.ply", "p.csv", "p.png"]
    options = [word for name in names for word in ("-o", name)]
    grown = report("grow", "Tomato", "--days", "40", "--size", "40x30", *options)
    assert sorted(os.listdir()) == sorted(grown["files"]) and set(names) < set(grown["files"])
    assert Path("my plant.GLB").read_bytes().startswith(b"glTF")
    assert struct.unpack(">II", Path("p.png").read_bytes()[16:24]) == (40, 30)
    obj = Path("p.obj").read_text()
    assert obj.count("\nf ") == grown["triangles"] and "mtllib p.mtl" in obj
    assert Path("p.csv").read_text().count(",leaf,") == grown["leaves"]
    assert grown["backend"] == "cpu" and grown["grow_s"] > 0 and grown["mesh_s"] > 0
    assert not os.listdir(os.environ["TMPDIR"]) and not os.listdir(os.environ["SAPWOOD_DATA"])


def test_a_named_server_gives_the_same_plant(server: Server) -> None:
    assert table("bean", "--seed", "3") == table("bean", "--seed", "3", "--server", server.address)
    assert server.metric('sapwood_calls_total{code="OK",method="Generate"}') == 1
    assert table("bean", "--seed", "3") != table("bean", "--seed", "4")


def test_layouts() -> None:
    assert bases("bean", "--at", "-1,2,0") == [(-1, 2)]
    assert bases("bean", "--count", "4", "--spacing", "2") == [(-1, -1), (-1, 1), (1, -1), (1, 1)]
    rows = bases("bean", "--count", "6", "--rows", "2", "--spacing", "1", "--row-spacing", "4")
    assert rows == [(x, y) for x in (-1, 0, 1) for y in (-2, 2)]
    scattered = bases("bean", "--count", "60", "--scatter", "4x2", "--germination", "0.5")
    assert 15 < len(scattered) < 45 and all(abs(x) <= 2 and abs(y) <= 1 for x, y in scattered)
    mixed = report("session", "create", "bean", "--count", "30", "--mix", "maize=2")
    assert sorted(mixed["species"]) == ["bean", "maize"]
    files = report("grow", "bean", "--count", "2", "--per-plant", "-o", "b.ply")["files"]
    assert files == ["b_1.ply", "b_2.ply"]


def test_a_species_file_and_a_scene_file_grow_as_the_name_does() -> None:
    expected = table("bean", "--seed", "5")
    Path("mine.json").write_text(run("species", "bean", "--json").stdout)
    assert table("mine.json", "--seed", "5") == expected
    scene = json.dumps({"seed": 5, "plantings": [{"species": "bean"}]}, indent=1)
    Path("scene.json").write_text(scene.replace("\n", "\r\n"), encoding="utf-16")
    assert table("scene.json") == expected
    assert table("scene.json", "--set", "leaf.pitch=-40") != expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_obstacle_is_reported_with_its_size_and_axis(encoding: str) -> None:
    Path("wall.OBJ").write_text(WALL, encoding=encoding)
    grow = ["grow", "bean", "--days", "1", "--obstacle", "wall.OBJ"]
    assert "2 triangles, 0 x 4 m and 3 m high, taking y as up" in run(*grow).stderr
    assert "0 x 6 m and 8 m high, taking z" in run(*grow, "--up", "z", "--mesh-scale", "2").stderr


@pytest.mark.parametrize("name, up", [("fence.obj", "y"), ("arch.gltf", "y"), ("teapot.stl", "z")])
def test_real_mesh_files(name: str, up: str) -> None:
    path = ROOT / "../shared/data/meshes" / name
    if not path.exists():
        pytest.skip("../shared/data is absent")
    result = run("grow", "bean", "--days", "1", "--obstacle", str(path))
    assert result.returncode == 0 and f"taking {up} as up" in result.stderr


def test_a_ply_file_that_is_cut_short_is_refused() -> None:
    triangles = report("grow", "bean", "--days", "10", "-o", "own.ply")["triangles"]
    header = "ply\nformat ascii 1.0\nelement vertex 3\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    text = (header + "0 0 0\n1 0 0\n0 2 3\n3 0 1 2\n").encode()
    grow = ["grow", "bean", "--days", "0", "--obstacle", "mesh.ply"]
    for whole, count in ((Path("own.ply").read_bytes(), triangles), (text, 1)):
        Path("mesh.ply").write_bytes(whole)
        assert f": {count} triangles" in run(*grow).stderr
        for size in (30, len(whole) - 3):
            Path("mesh.ply").write_bytes(whole[:size])
            assert "cut short" in failure(*grow)


def png_of_a_bar() -> bytes:
    """Black on white, a quarter as wide as it is high."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    blank, bar = b"\0" + b"\xff" * 96, b"\0" + b"\xff" * 38 + b"\0" * 20 + b"\xff" * 38
    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", 96, 96, 8, 0, 0, 0, 0))
    pixels = chunk(b"IDAT" + zlib.compress(blank * 8 + bar * 80 + blank * 8))
    return b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND")


def test_an_organ_takes_its_shape_from_a_mesh_or_a_picture() -> None:
    organs = report("species", "maize")["organs"]
    leaf = next(organ["name"] for organ in organs if "blade" in organ)
    Path("square.obj").write_text("v 0 0 -.5\nv 0 0 .5\nv 1 0 .5\nv 1 0 -.5\nf 1 2 3 4\n")
    Path("bar.png").write_bytes(png_of_a_bar())
    # Off the schedule, leaves of another area would feed the plant differently.
    grow = ["grow", "maize", "--schedule", "--days", "20", "--organ"]
    square, bar = (
        report(*grow, f"{leaf}={file}")["leaf_area_m2"]
        for file in ("square.obj", "bar.png")
    )
    assert bar / square == pytest.approx(0.25, rel=0.2)


@pytest.mark.parametrize(
    "words, message",
    [
        ("grow tomatoe", '"tomato"'),
        ("species tomatoe", '"tomato"'),
        ("grw tomato", '"grow"'),
        ("grow bean --dayz 3", '"--days"'),
        ("grow bean --days nan", "days"),
        ("grow bean --set spacing_n=3", "spacing_m"),
        ("grow bean --set pitch", "PATH=VALUE"),
        ("grow bean --count 5 --rows 2", "multiple"),
        ("grow bean -o b.fbx", ".glb"),
        ("grow bean -o nowhere/b.glb", "nowhere/b.glb"),
        ("grow bean -o b.glb -o b.png --size 16000", "pixels"),
        ("grow bean -o b.glb --plant 7", "7"),
        ("grow bean --obstacle broken.json", "must be .obj"),
        ("grow bean --server unix:nobody", "no sapwood-server answers"),
        ("grow missing.json", "missing.json"),
        ("grow broken.json -o b.glb", "line 3"),
    ],
)
def test_a_failure_prints_one_message_and_leaves_no_file(words: str, message: str) -> None:
    Path("broken.json").write_text('{\n "seed": 1,\n "plantings": [oops]\n}\n')
    assert message in failure(*words.split())
    assert os.listdir() == ["broken.json"]


def test_progress_shows_only_on_a_terminal() -> None:
    assert run("grow", "bean").stderr == ""
    terminal, device = pty.openpty()
    with subprocess.Popen([SAPWOOD, *ENDLESS], stderr=device) as process:
        os.close(device)
        shown = b""
        while b"growing [" not in shown:
            shown += os.read(terminal, 100)
        process.terminate()
    os.close(terminal)
    assert not os.listdir()


def test_the_private_server_dies_with_its_parent() -> None:
    def is_running(pid: str) -> bool:
        try:
            return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
        except OSError:
            return False

    with subprocess.Popen([SAPWOOD, *ENDLESS]) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        eventually(lambda: children.read_text() and not os.listdir(os.environ["TMPDIR"]))
        child = children.read_text().strip()
        assert is_running(child)
        process.send_signal(signal.SIGKILL)
    eventually(lambda: not is_running(child))
