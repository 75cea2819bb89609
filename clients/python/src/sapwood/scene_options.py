"""The keywords that change a scene, named as the options of the command line are."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sapwood import errors
from sapwood.connection import StrPath
from sapwood.errors import InvalidArgument
from sapwood.messages import build, enum_names, unknown
from sapwood.v1 import scene_pb2, soil_pb2

# As text, it is YYYY-MM-DD.
Date = str | datetime.date | np.datetime64
Resource = Literal["water", "nitrogen"]

_TEXTURES = enum_names(soil_pb2.DESCRIPTOR.enum_types_by_name["SoilType"])


def date_text(date: Date | None) -> str | None:
    if isinstance(date, (datetime.date, np.datetime64)):
        return str(date)[: len("YYYY-MM-DD")]
    return date


def _folded(name: str) -> str:
    return "".join(letter for letter in name.lower() if letter not in " _-")


def _table(path: StrPath, date_order: str | None = None) -> soil_pb2.TableFile:
    file = Path(path)
    return build(
        soil_pb2.TableFile, content=file.read_bytes(), name=file.name, date_order=date_order
    )


def _soil(source: StrPath) -> soil_pb2.Soil:
    """A string is a texture if there is one of that name, and otherwise a file."""
    if isinstance(source, str):
        for name in _TEXTURES:
            if _folded(name) == _folded(source):
                return build(soil_pb2.Soil, type=name)
        if not {".", "/"} & set(source) and not Path(source).is_file():
            raise InvalidArgument(unknown("soil", source, _TEXTURES))
    elif not isinstance(source, os.PathLike):
        raise InvalidArgument(f"soil is {source!r}; it must be a texture, or the path of a profile")
    return soil_pb2.Soil(profile_file=_table(source))


@dataclass(frozen=True)
class SceneOptions:
    """What is None stays as the scene has it."""

    # Grow by the schedule alone.
    schedule: bool | None = None
    # Degrees north, and the date of day 0. By default, the weather table's.
    latitude: float | None = None
    start_date: Date | None = None
    # A weather table. It adds soil, as `rain` does.
    weather: StrPath | None = None
    # A texture, such as "sandy loam", or the path of a profile.
    soil: StrPath | None = None
    # A table of irrigation and fertiliser. It adds soil too.
    management: StrPath | None = None
    # For dates in those tables that could be either.
    date_order: Literal["dmy", "mdy"] | None = None
    # What is never short.
    ample: Resource | Sequence[Resource] | None = None
    # Constants: degrees C, mm a day and MJ/m2 a day.
    temperature: float | None = None
    rain: float | None = None
    radiation: float | None = None
    # An endless crop or stand, with its plants a square metre and the metres between its rows.
    field: bool = False
    density: float | None = None
    row_spacing: float | None = None
    # Day 0 is sowing; or else planting out, at this age in days.
    from_seed: bool = False
    transplant_age: float | None = None
    # The cultivar is one that reaches these stages on these days.
    flowering_day: float | None = None
    maturity_day: float | None = None

    @staticmethod
    def of(keywords: Mapping[str, Any]) -> SceneOptions:
        known = [each.name for each in fields(SceneOptions)]
        for name in keywords:
            if name not in known:
                raise InvalidArgument(unknown("keyword", name, known))
        return SceneOptions(**keywords)

    def apply(self, scene: scene_pb2.Scene) -> None:
        if self.schedule is not None:
            scene.schedule = build(scene_pb2.Scene, schedule=self.schedule).schedule
        scene.MergeFrom(build(scene_pb2.Scene, latitude_deg=self.latitude))
        self._set_soil(scene)
        self._set_weather(scene)
        self._set_start_date(scene)
        numbers = (self.density, self.row_spacing, self.transplant_age)
        numbers_given = {*numbers, self.flowering_day, self.maturity_day} != {None}
        if not (self.field or self.from_seed or numbers_given):
            return
        if len(scene.plantings) != 1:
            raise InvalidArgument(
                f"the scene has {len(scene.plantings)} plantings; "
                "keywords that say what or where to plant need exactly one"
            )
        self._set_layout(scene.plantings[0])
        self._set_crop(scene.plantings[0])

    def _set_soil(self, scene: scene_pb2.Scene) -> None:
        if self.date_order is not None and self.weather is None and self.management is None:
            raise InvalidArgument("date_order needs weather or management")
        if any(given is not None for given in (self.rain, self.weather, self.management)):
            scene.soil.SetInParent()
        if self.soil is not None:
            scene.soil.ClearField("type")
            scene.soil.ClearField("profile")
            scene.soil.ClearField("profile_file")
            scene.soil.MergeFrom(_soil(self.soil))
        if self.management is not None:
            scene.management.Clear()
            scene.management.file.CopyFrom(_table(self.management, self.date_order))
        ample = [self.ample] if isinstance(self.ample, str) else self.ample
        for resource in build(scene_pb2.Scene, ample=ample).ample:
            if resource not in scene.ample:
                scene.ample.append(resource)

    def _set_weather(self, scene: scene_pb2.Scene) -> None:
        weather = build(
            soil_pb2.Weather,
            temperature_c=self.temperature,
            rain_mm_per_day=self.rain,
            radiation_mj_per_m2=self.radiation,
        )
        if self.weather is not None:
            scene.weather.ClearField("days")
            scene.weather.ClearField("first_date")
            scene.weather.ClearField("file")
            table = _table(self.weather, self.date_order)
            weather.file.name, weather.file.content = table.name, table.content
            weather.file.date_order = table.date_order
        if weather.ByteSize():
            scene.weather.MergeFrom(weather)

    def _set_start_date(self, scene: scene_pb2.Scene) -> None:
        """A weather file is read from that day on, and so dates the world."""
        if self.start_date is None:
            return
        scene.start_date = build(scene_pb2.Scene, start_date=date_text(self.start_date)).start_date
        if scene.weather.HasField("file"):
            scene.weather.file.start_date, scene.start_date = scene.start_date, ""

    def _set_layout(self, planting: scene_pb2.Planting) -> None:
        if self.field and planting.HasField("file"):
            raise InvalidArgument("a plant file places its own plants: drop field")
        if self.field:
            planting.field.SetInParent()
        if planting.HasField("field"):
            planting.field.MergeFrom(
                build(scene_pb2.Field, density_per_m2=self.density, row_spacing_m=self.row_spacing)
            )
        elif self.density is not None:
            raise InvalidArgument("density needs field=True")
        elif planting.HasField("rows"):
            planting.rows.MergeFrom(build(scene_pb2.Rows, row_spacing_m=self.row_spacing))
        elif self.row_spacing is not None:
            raise InvalidArgument("row_spacing needs field=True, or a scene with rows")

    def _set_crop(self, planting: scene_pb2.Planting) -> None:
        if self.from_seed and self.transplant_age is not None:
            raise InvalidArgument("from_seed and transplant_age exclude each other")
        if self.from_seed:
            if planting.HasField("field") and not planting.HasField("transplant_age_days"):
                errors.warn(["from_seed has no effect: a field is sown in any case"])
            planting.from_seed = True
            planting.ClearField("transplant_age_days")
        if self.transplant_age is not None:
            planting.from_seed = False
        planting.MergeFrom(
            build(
                scene_pb2.Planting,
                transplant_age_days=self.transplant_age,
                flowering_day=self.flowering_day,
                maturity_day=self.maturity_day,
            )
        )
