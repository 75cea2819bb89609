"""Dates, seasons, series and deaths, in the calls that let time pass."""

from typing import Any

import pytest
from grpc import StatusCode

from harness import Server, refusal, scene

INVALID = StatusCode.INVALID_ARGUMENT
DATED = scene() | {"start_date": "2024-02-27", "latitude_deg": -35}
BARE = {"start_date": "2024-02-27", "latitude_deg": 50}
FROST = {"set_weather": {"temperature_c": -30}}


def rows_of(replies: Any) -> list[Any]:
    return [row for reply in replies for row in reply.series.rows]


def test_time_passes_until_a_date(server: Server) -> None:
    made = server.call("CreateSession", scene=DATED, until="2024-03-01").session
    assert (made.age_days, made.date, made.latitude_deg) == (3, "2024-03-01", -35)
    assert made.living and not made.HasField("plot")
    assert server.step(made.id, 0.5).date == "2024-03-01"
    assert server.step(made.id, 0, until="2024-03-11").age_days == 13
    phases = [{"days": 1}, {"until": "2024-03-11"}]
    summary = server.call("Generate", scene=DATED, until="2024-03-01", phases=phases).summary
    assert (summary.date, summary.measures) == ("2024-03-11", server.session(made.id).measures)


@pytest.mark.parametrize("latitude, months", [(50, ("01", "02")), (-50, ("07", "08"))])
def test_a_season_follows_the_days(server: Server, latitude: int, months: tuple[str]) -> None:
    world = BARE | {"latitude_deg": latitude}
    summary = server.call("Generate", scene=world, days=400, season="SEASON_WINTER").summary
    assert 400 < summary.age_days <= 766 and summary.date[5:7] in months


def test_times_that_cannot_be_are_refused(server: Server) -> None:
    def generate(world: dict[str, Any], **time: Any) -> str:
        return refusal(INVALID, lambda: server.call("Generate", scene=world, **time))

    assert "only one" in generate(DATED, days=3, until="2024-03-01")
    assert "only one" in generate(DATED, phases=[{"days": 3, "until": "2024-03-01"}])
    assert "2024-02-27" in generate(DATED, until="2024-01-01")
    assert "season is 9" in generate(DATED, season=9)


def test_a_series_has_each_whole_day_once_and_changes_nothing(server: Server) -> None:
    phases = [{"days": 0.5}, {"days": 2, "edits": [{"remove_leaves": {}}]}]
    request = {"scene": DATED, "days": 11.5, "phases": phases}
    replies = list(server.stream("Generate", series=True, **request))
    rows = rows_of(replies)
    assert [row.day for row in rows] == list(range(15))
    assert (rows[0].date, rows[-1].date) == ("2024-02-27", "2024-03-12")
    assert rows[11].lai > 0 and rows[12].lai == 0
    plain = list(server.stream("Generate", **request))
    assert plain[-1].summary.measures == replies[-1].summary.measures and not rows_of(plain)


def test_a_session_gives_the_same_series_in_parts(server: Server) -> None:
    whole = rows_of(server.stream("Generate", scene=DATED, days=9, series=True))
    made = server.call("CreateSession", scene=DATED, days=4.5, series=True)
    step = {"session_id": made.session.id, "days": 4.5, "series": True, "request_id": "once"}
    replies = list(server.stream("Step", **step))
    assert [*made.series.rows, *rows_of(replies)] == whole and not replies[-1].warnings
    [again] = server.stream("Step", **step)
    assert again.session.age_days == 9 and "not stored" in again.warnings[0]


def test_a_series_is_bounded(server: Server) -> None:
    replies = list(server.stream("Generate", scene=BARE, days=2500, series=True))
    assert len(rows_of(replies)) == 2501 and max(len(r.series.rows) for r in replies) <= 1000
    for method, most in ("Generate", 100_000), ("CreateSession", 20_000):
        assert str(most) in refusal(
            StatusCode.RESOURCE_EXHAUSTED,
            lambda: server.call(method, scene=BARE, days=most + 1, series=True),
        )
    short = BARE | {"weather": {"days": [{}] * 5}}
    assert "runs to day 50" in refusal(
        StatusCode.OUT_OF_RANGE, lambda: server.call("Generate", scene=short, days=50, series=True)
    )


def test_a_death_is_told_by_the_call_in_which_it_happens(server: Server) -> None:
    plant = server.create(days=10)
    server.edit(plant, FROST)
    step = {"session_id": plant, "days": 3, "request_id": "frost"}
    reply = server.call("Step", **step)
    [warning] = reply.warnings
    assert reply.session.measures.living_plants == 0
    cause = server.call("GetPlant", session_id=plant, omit_parts=True).plant.cause_of_death
    assert cause and cause in warning
    assert server.call("Step", **step).warnings == [warning]
    assert not server.call("Step", session_id=plant, days=1).warnings

    request = {"scene": scene(), "days": 10, "phases": [{"edits": [FROST], "days": 3}]}
    assert server.call("Generate", **request).summary.warnings == [warning]
    assert server.call("CreateSession", **request).warnings == [warning]


def test_a_field_has_a_plot(server: Server) -> None:
    field = {"plantings": [{"species": "bean", "field": {"density_per_m2": 20}}]}
    made = server.call("CreateSession", scene=field).session
    area = made.plot.size_x_m * made.plot.size_y_m
    assert made.measures.ground_m2 == pytest.approx(area)
    assert made.measures.plants / area == pytest.approx(20, rel=1e-3)
    assert server.call("Generate", scene=field, days=0).summary.plot == made.plot
