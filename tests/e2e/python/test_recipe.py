"""Bad recipes are refused before any work, and ordinary files are read."""

import json

import pytest

from datasets import RECIPE, run
from harness import ROOT
from sapwood.dataset import Recipe, command, make_sample
from sapwood.dataset.plan import check_with_server
from sapwood.dataset.ranges import Dice

CROP = {"species": "bean", "age_days": 20}


@pytest.fixture
def refusal(tmp_path, capsys, server, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *ignored: None)

    def refused(recipe, folder=tmp_path / "set"):
        (tmp_path / "recipe.json").write_text(
            recipe if isinstance(recipe, str) else json.dumps(recipe)
        )
        words = [str(tmp_path / "recipe.json"), "-o", str(folder), "--server", server.address]
        assert command.main(words) == 1
        [line] = capsys.readouterr().err.splitlines()
        return line

    return refused


@pytest.mark.parametrize(
    "change, message",
    [
        ({"crop": None}, "crop is missing"),
        ({"cont": 3}, "unknown field 'cont'; did you mean 'count'?"),
        ({"count": 2.5}, "count is 2.5; allowed: a whole number from 1 to 1000000"),
        (
            {"crop": CROP | {"age_days": [30, 10]}},
            "crop.age_days is [30, 10]; allowed: a range with",
        ),
        ({"crop": CROP | {"age_days": float("nan")}}, "crop.age_days is NaN"),
        ({"crop": CROP | {"species": ["bean", "maiz"]}}, "species 'maiz'; did you mean 'maize'?"),
        ({"crop": CROP | {"set": {"leaf.pich": 3}}}, "pich"),
        ({"crop": CROP | {"set": {"leaf.pitch": [0, 9000]}}}, "9000"),
        ({"crop": CROP | {"species": "oak"}, "outputs": "xml"}, "with oak"),
        ({"sun": {"cloud": [0, 2]}}, "sun.cloud[1] is 2; allowed: a number from 0 to 1"),
        ({"camera": {"view": "side"}}, "did you mean 'row_side'?"),
        ({"camera": {"target": [0, 0]}}, "camera.target is [0, 0]; allowed: a list of 3 values"),
        ({"image": {"width": 9000, "height": 9000}}, "too many pixels"),
        (
            {"weeds": {"species": "bean", "age_days": 9, "per_m2": 900, "plot_m": 50}},
            "2,250,001 plants",
        ),
        ({"classes": [{"name": "a"}, {"name": "a"}]}, "classes[1].name"),
        ({"classes": [{"name": '=x"\n'}]}, "classes[0].name"),
        ({"scene": {"obstacle": []}}, "obstacles"),
    ],
)
def test_a_bad_recipe_is_refused_before_any_work(refusal, tmp_path, change, message):
    assert message in refusal({"crop": CROP} | change)
    assert not (tmp_path / "set").exists()


def test_broken_json_and_other_peoples_folders_are_refused(refusal, tmp_path):
    assert "line 2, column 9" in refusal('{"seed": 1,\n"count" 2}')
    assert "'seed' is given twice" in refusal('{"seed": 1, "seed": 2}')
    assert "nested too deeply" in refusal("[" * 100_000)
    assert "is not empty" in refusal({"crop": CROP}, tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32-be"])
def test_a_recipe_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = json.dumps(RECIPE | {"description": "é // /*"}, indent=1, ensure_ascii=False)
    text = "// Beans\n" + text.replace('"crop": {', '"Crop": /* rows */ {').replace(
        "top_down", "Top-Down"
    )
    (tmp_path / "recipe.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    recipe = Recipe.load(tmp_path / "recipe.json")
    assert recipe.same_samples(Recipe(RECIPE)) and recipe.description == "é // /*"


def test_draws_fill_their_ranges_and_do_not_depend_on_each_other():
    recipe = Recipe({"crop": CROP | {"age_days": [10, 20], "rows": [1, 3]}})
    more = Recipe(recipe.fields | {"sun": {"cloud": [0, 1]}})
    crops = [recipe.draw(Dice(str(i)))["crop"] for i in range(300)]
    assert crops == [more.draw(Dice(str(i)))["crop"] for i in range(300)]
    assert {crop["rows"] for crop in crops} == {1, 2, 3}
    assert {int(crop["age_days"]) for crop in crops} == set(range(10, 20))


def test_an_empty_view_is_an_error_and_the_mended_recipe_can_have_the_folder(refusal, tmp_path):
    recipe = {"crop": CROP, "count": 1, "image": {"width": 8, "height": 8, "lod": "low"}}
    away = {"position": [3, 0, 1], "target": [9, 0, 1]}
    assert "sample 0: no plant is in view" in refusal(recipe | {"camera": away})
    assert run(tmp_path / "set", recipe=recipe).returncode == 0
    assert json.loads((tmp_path / "set/recipe.json").read_text()) == recipe


def test_a_recipe_can_bring_its_own_species_and_every_output(client):
    own = json.loads((ROOT / "docs/examples/sunflower.json").read_text())
    fields = {"crop": {"species": own["name"], "age_days": 20}, "scene": {"species": [own]}}
    outputs = ["normals", "points", "glb", "xml"]
    recipe = Recipe(
        fields | {"image": {"width": 16, "height": 16, "lod": "low"}, "outputs": outputs}
    )
    check_with_server(recipe, client)
    files = make_sample(client, recipe, 0).files
    assert {"normals/000000.npy", "points/000000.ply", "meshes/000000.xml"} < set(files)
    assert files["meshes/000000.glb"].startswith(b"glTF")


@pytest.mark.parametrize("name", ["tomato", "weeds", "wilting"])
def test_the_example_recipes_make_samples_of_their_classes(client, name):
    fields = json.loads((ROOT / f"docs/examples/dataset-{name}.json").read_text())
    check_with_server(Recipe(fields), client)
    small = {"image": {"width": 80, "height": 60, "samples": 1, "lod": "low"}, "min_pixels": 1}
    record = make_sample(client, Recipe(fields | small), 0).record
    assert len({each["category_id"] for each in record["annotations"]}) >= 2
