"""One world on a server."""

from __future__ import annotations

import contextlib
import datetime
import uuid
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sapwood import errors
from sapwood.connection import Connection, Patience, StrPath
from sapwood.files import join_chunks, replacing, save_chunks
from sapwood.mesh import Mesh
from sapwood.messages import build, enum_names
from sapwood.picture import Picture
from sapwood.scene_options import Date, date_text
from sapwood.series import Series
from sapwood.v1 import edit_pb2, plant_pb2, session_pb2, soil_pb2
from sapwood.v1 import service_pb2 as api
from sapwood.watch import Frame, watch


def request_id() -> str:
    """With one of these, a change that is sent again is applied once."""
    return uuid.uuid4().hex


def chunks_of(replies: Iterable[Any], others: list[Any]) -> Iterator[Any]:
    """The replies' chunks. Replies without one replace what `others` held."""
    others.clear()
    for reply in replies:
        if reply.HasField("chunk"):
            yield reply.chunk
        else:
            others.append(reply)


@dataclass(frozen=True)
class Soil:
    # The corner, the size of a cell and the balance.
    block: soil_pb2.SoilBlock
    # By name, such as "water". Each is indexed by z (upward), y and x.
    fields: dict[str, NDArray[np.float32]]


class Session:
    """A handle on a session, from Client. `info` is what the server last said of it.

    At the end of a `with` block the session is deleted, unless `keep` is true.
    """

    def __init__(self, connection: Connection, info: session_pb2.Session, keep: bool) -> None:
        self._connection = connection
        self.info = info
        self.keep = keep
        # That of the last call on this handle which asked for one.
        self.series: Series | None = None

    @property
    def id(self) -> str:
        return self.info.id

    @property
    def age_days(self) -> float:
        return self.info.age_days

    @property
    def date(self) -> datetime.date | None:
        """None if the world has no dates."""
        return datetime.date.fromisoformat(self.info.date) if self.info.date else None

    @property
    def measures(self) -> plant_pb2.Measures:
        return self.info.measures

    def __enter__(self) -> Session:
        return self

    def __exit__(self, kind: object, *rest: object) -> None:
        if not self.keep:
            # A failure to tidy up must not hide the one that ended the block.
            with contextlib.suppress(errors.Error if kind else errors.NotFound):
                self.delete()

    def __repr__(self) -> str:
        return f"<Session {self.id}: {', '.join(self.info.species)} at day {self.age_days:g}>"

    def _repr_png_(self) -> bytes:
        return self.render(width=480, height=480).png

    def _change(self, kind: Any, **fields: Any) -> Any:
        reply = self._connection.call(build(kind, session_id=self.id, **fields))
        self.info = reply.session
        return reply

    def refresh(self) -> session_pb2.Session:
        self._change(api.GetSessionRequest)
        return self.info

    def history(self) -> list[session_pb2.HistoryEntry]:
        return list(self._change(api.GetSessionRequest).history)

    def rename(self, name: str) -> None:
        self._change(api.RenameSessionRequest, name=name)

    def delete(self) -> None:
        request = api.DeleteSessionRequest(session_id=self.id)
        patience = Patience(self._connection)
        lost: tuple[type[Exception], ...] = ()
        while True:
            try:
                with contextlib.suppress(*lost):
                    list(self._connection.stream(request))
                return
            except errors.Unavailable as error:
                patience.wait(error)
                lost = (errors.NotFound,)  # The try whose reply was lost may have deleted it.

    def fork(self, name: str | None = None, *, keep: bool = False) -> Session:
        request = build(
            api.ForkSessionRequest, session_id=self.id, name=name, request_id=request_id()
        )
        return Session(self._connection, self._connection.call(request).session, keep)

    def steps(
        self,
        days: float = 0,
        *,
        until: Date | None = None,
        season: str | None = None,
        seconds: float = 0,
        series: bool = False,
        expected_revision: int | None = None,
    ) -> Generator[api.Progress, None, None]:
        """Lets time pass, and yields progress up to a fraction of 1. Closing it cancels."""
        request = build(
            api.StepRequest,
            session_id=self.id,
            days=days,
            until=date_text(until),
            season=season,
            seconds=seconds,
            series=series,
            request_id=request_id(),
            expected_revision=expected_revision,
        )
        rows: list[plant_pb2.SeriesRow] = []
        for reply in self._connection.follow(request):
            if reply.HasField("session"):
                self.info = reply.session
                if series:
                    self.series = Series.from_rows(rows)
                errors.warn(reply.warnings)
            elif reply.HasField("series"):
                rows.extend(reply.series.rows)
            else:
                yield reply.progress
        yield api.Progress(age_days=self.age_days, fraction=1)

    def step(
        self,
        days: float = 0,
        *,
        until: Date | None = None,
        season: str | None = None,
        seconds: float = 0,
        series: bool = False,
        expected_revision: int | None = None,
    ) -> Series | None:
        """Lets `days` of growth pass, or the time `until` a date; then the time to the middle of
        the next such `season`; and then `seconds` of motion. With `series`, returns a row a day.
        """
        for _ in self.steps(
            days,
            until=until,
            season=season,
            seconds=seconds,
            series=series,
            expected_revision=expected_revision,
        ):
            pass
        return self.series if series else None

    def edit(
        self, *edits: Mapping[str, Any] | edit_pb2.Edit, expected_revision: int | None = None
    ) -> list[edit_pb2.EditResult]:
        """Applies all the edits or none, such as {"prune": {"plant_id": 1, "part_id": 7}}."""
        reply = self._change(
            api.EditRequest,
            edits=edits,
            request_id=request_id(),
            expected_revision=expected_revision,
        )
        errors.warn(warning for result in reply.results for warning in result.warnings)
        return list(reply.results)

    def undo(self, *, expected_revision: int | None = None) -> None:
        self._change(api.UndoRequest, request_id=request_id(), expected_revision=expected_revision)

    def play(self, days_per_second: float, **playback: Any) -> None:
        """Takes the other fields of Playback, such as until_age_days."""
        self._change(api.PlayRequest, playback={"days_per_second": days_per_second, **playback})

    def pause(self) -> None:
        self._change(api.PauseRequest)

    def watch(self, *, max_frames_per_second: float = 0) -> Generator[Frame, None, None]:
        """The present state, and then each new one. A slow reader skips ahead."""
        request = api.WatchRequest(
            session_id=self.id, omit_looks=True, max_frames_per_second=max_frames_per_second
        )
        return watch(self._connection, request)

    def plants(self, **options: Any) -> list[plant_pb2.PlantDetail]:
        """Takes the fields of GetPlantRequest, such as plant_ids and omit_parts."""
        plants: dict[int, plant_pb2.PlantDetail] = {}
        request = build(api.GetPlantRequest, session_id=self.id, **options)
        for reply in self._connection.replies(request):
            if reply.HasField("plant"):
                plants.setdefault(reply.plant.id, plant_pb2.PlantDetail()).MergeFrom(reply.plant)
        return list(plants.values())

    def soil(self, **query: Any) -> Soil:
        """Takes the fields of SoilQuery, such as fields=["moisture"] and z_m."""
        request = build(api.GetSoilRequest, session_id=self.id, query=query)
        first, *rest = self._connection.replies(request)
        block = first.block
        runs = [run for reply in rest for run in reply.block.fields]
        fields = {}
        for name, number in enum_names(soil_pb2.DESCRIPTOR.enum_types_by_name["SoilField"]).items():
            if values := [np.array(run.values, np.float32) for run in runs if run.field == number]:
                fields[name] = np.concatenate(values).reshape(-1, block.cells_y, block.cells_x)
        return Soil(block, fields)

    def mesh(self, **options: Any) -> Mesh:
        """Takes the fields of MeshOptions, such as lod="low"."""
        request = build(api.GetMeshRequest, session_id=self.id, options=options)
        return Mesh.from_chunks([reply.chunk for reply in self._connection.replies(request)])

    def render(self, **options: Any) -> Picture:
        """Takes the fields of RenderOptions, such as width, camera, seed and labels=True."""
        request = build(api.RenderRequest, session_id=self.id, options=options)
        others: list[Any] = []
        files = self._connection.collect(request, lambda each: join_chunks(chunks_of(each, others)))
        errors.warn(others[-1].summary.warnings)
        return Picture(files)

    def export(self, path: StrPath, **options: Any) -> list[Path]:
        """Writes the format that the extension names, and beside it any files that go with it.

        Takes the fields of ExportOptions, such as mesh={"lod": "high"}.
        """
        file = Path(path)
        options = {"format": file.suffix[1:], "base_name": file.stem, **options}
        request = build(api.ExportRequest, session_id=self.id, options=options)
        name = None if request.options.file_per_plant else file.name
        others: list[Any] = []
        written = self._connection.collect(
            request, lambda each: save_chunks(chunks_of(each, others), file.parent, name)
        )
        errors.warn(others[-1].warnings)
        return written

    def save(self, path: StrPath) -> None:
        """Writes the present state, for Client.load_session."""

        def write(replies: Iterator[Any]) -> None:
            with replacing(Path(path)) as file:
                file.writelines(reply.data for reply in replies)

        self._connection.collect(api.SaveSessionRequest(session_id=self.id), write)
