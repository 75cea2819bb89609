"""The options for soil profiles, management and ample resources."""

import csv
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from command import failure, report
from harness import ROOT, Server

BEAN = "grow bean --start-date 2024-05-10 --latitude 45 --rain 0 --series s.csv".split()


@pytest.fixture(autouse=True)
def shared_server(
    server: Server, empty_surroundings: None, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("SAPWOOD_SERVER", server.address)
    for name in ("soil-profile.csv", "management.csv"):
        shutil.copy(ROOT / "docs/examples" / name, name)


def column(name: str, *words: str) -> list[float]:
    report(*BEAN, *words)
    with open("s.csv") as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def test_a_profile_and_its_management_reach_the_soil() -> None:
    tables = "--soil soil-profile.csv --management management.csv --days 6 --series s.svg"
    water = column("soil_water_mm", *tables.split())
    assert water[0] == pytest.approx(200 * 0.24 + 300 * 0.28 + 400 * 0.3 + 500 * 0.26, rel=0.02)
    assert water[3] < water[0] and 15 < max(water[4:]) - water[3] <= 25
    titles = " ".join(ElementTree.parse("s.svg").getroot().itertext())
    for title in ("evapotranspiration", "Transpiration", "Evaporation", "Nitrogen (", "stress"):
        assert title in titles


def test_a_texture_is_named_in_any_spelling_and_wins_over_a_file() -> None:
    Path("sand").write_text("not a profile")
    sand, loamy, same = (
        column("soil_water_mm", "--days", "0", "--soil", name)
        for name in ("sand", "loamy sand", "Loamy-Sand")
    )
    assert sand != loamy == same


@pytest.mark.parametrize("resource, lacking", [("water", "0.101,9"), ("nitrogen", "0.3,0")])
def test_what_is_ample_is_not_short(resource: str, lacking: str) -> None:
    Path("poor.csv").write_text(
        "top_cm,bottom_cm,wp,fc,sat,organic_carbon_percent,water,nitrogen_mg_kg\n"
        f"0,40,0.1,0.3,0.4,0,{lacking}\n"
    )
    words = "--soil poor.csv --days 16 --set physiology.nitrogen_fixation=0".split()
    short = max(column(f"{resource}_stress", *words))
    assert max(column(f"{resource}_stress", *words, "--ample", resource)) < 0.02 < short


def test_edits_take_real_units_and_cut_roots() -> None:
    before = report("session", "create", "bean", "--soil", "loam", "--days", "12")
    assert before["fine_root_length_m"] > before["root_length_m"] and before["nitrogen_kg"] > 0
    edit = ("session", "edit", before["id"])
    after = report(*edit, "--prune-roots-below", "0.05")
    assert after["root_depth_m"] < 0.08 < before["root_depth_m"]
    assert after["leaves"] == before["leaves"]
    assert "litres is -1" in failure(*edit, "--irrigate-litres=-1")
    assert "nitrogen_kg_ha is -1" in failure(*edit, "--fertilise-kg-ha=-1")
    assert "no edit changes it" in failure(*edit, "--management", "management.csv")


def test_mistakes_are_named() -> None:
    assert "loamy_sand" in failure("grow", "bean", "--soil", "lome")
    assert "missing.csv" in failure("grow", "bean", "--soil", "missing.csv")
    assert "--management" in failure("grow", "bean", "--date-order", "dmy")
    Path("p.csv").write_text("top,bottom,wp,fc,sat\n0,0.3,0.1,0.3,0.4\n0.2,1,0.1,0.3,0.4\n")
    assert '"p.csv": line 3: "top" is "0.2"' in failure("grow", "bean", "--soil", "p.csv")
    Path("m.csv").write_text("date,water_mm\n05/11/2024,30\n")
    assert "--date-order" in failure(*BEAN, "--management", "m.csv")
    water = column("soil_water_mm", "--management", "m.csv", "--date-order", "mdy", "--days", "2")
    assert max(water) > water[0]
