"""The keywords for the calendar and fields, and the series that they give."""

import datetime
from pathlib import Path

import numpy as np
import pytest

import sapwood
from command import report
from harness import ROOT

PROFILE = ROOT / "docs/examples/soil-profile.csv"
WEATHER = "Latitude 40\ndate,tmin,tmax,rain\n" + "".join(
    f"2024-06-{day:02},14,26,4\n" for day in range(1, 31)
)


@pytest.mark.parametrize(
    "options",
    [
        {"field": True, "density": 20, "row_spacing": 0.5, "transplant_age": 5, "days": 6},
        {"weather": "w.csv", "start_date": "2024-06-03", "latitude": 45, "until": "2024-06-09"},
        {"from_seed": True, "radiation": 9, "temperature": 24, "rain": 3, "days": 10},
        {"flowering_day": 15, "maturity_day": 40, "days": 18},
        {"schedule": True, "days": 8},
        {"soil": "Silty clay", "ample": "water", "days": 3},
        {"soil": PROFILE, "weather": "w.csv", "management": "m", "date_order": "dmy", "days": 3},
    ],
    ids=" ".join,
)
def test_keywords_mean_what_the_options_of_the_command_do(client, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    Path("w.csv").write_text(WEATHER)
    Path("m").write_text("date,water_mm\n02/06/2024,20\n")
    words = [
        "--" + name.replace("_", "-") + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]
    report("grow", "bean", "--server", client.address, "--series", "command.csv", *words)
    client.generate("bean", series=True, **options).series.save("python.csv")
    assert Path("python.csv").read_text() == Path("command.csv").read_text()


def test_a_session_gives_arrays(client):
    start = datetime.date(2024, 5, 1)
    with client.create_session("bean", start_date=start, latitude=48, days=3, series=True) as bean:
        assert bean.series.day.tolist() == [0, 1, 2, 3] and bean.series.date[0] == start
        series = bean.step(until=np.datetime64("2024-05-11"), series=True)
        assert bean.date == datetime.date(2024, 5, 11) and len(series) == 8
        assert series.height_m[-1] == pytest.approx(bean.measures.height_m)
        assert set(series.stage) == {"vegetative"} and np.isnan(series.soil_water_mm).all()
        assert {len(column) for column in series.columns().values()} == {8}
        assert bean.step(1) is None
    assert client.generate("bean", days=1).series is None


def test_a_season(client):
    with client.create_session({}, start_date="2024-01-10", latitude=50, season="spring") as bare:
        assert bare.date.month in (4, 5)
        bare.step(season="autumn")
        assert bare.date.month in (10, 11)


def test_a_death_warns_at_the_line_that_stepped(client):
    with client.create_session("bean", days=10) as bean:
        bean.edit({"set_weather": {"temperature_c": -30}})
        with pytest.warns(sapwood.ServerWarning) as caught:
            bean.step(3)
        assert bean.plants(omit_parts=True)[0].cause_of_death in str(caught[0].message)
        assert caught[0].filename == __file__ and bean.date is None


@pytest.mark.parametrize(
    "options, message",
    [
        ({"latitud": 3}, "did you mean 'latitude'"),
        ({"latitude": "north"}, "latitude"),
        ({"density": 5}, "field=True"),
        ({"row_spacing": 1}, "field=True"),
        ({"from_seed": True, "transplant_age": 3}, "exclude"),
        ({"soil": "lome"}, "did you mean 'loam'"),
        ({"ample": ["water", "light"]}, "nitrogen"),
        ({"season": "fall"}, "autumn"),
        ({"days": 3, "until": "2024-01-01"}, "only one"),
    ],
)
def test_a_mistake_is_named(client, options, message):
    with pytest.raises(sapwood.InvalidArgument, match=message):
        client.generate("bean", **options)
