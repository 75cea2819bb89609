from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from google.protobuf.message import Message

from sapwood import errors
from sapwood.connection import Connection, StrPath, open_channel
from sapwood.files import join_chunks
from sapwood.messages import build
from sapwood.picture import Picture
from sapwood.private_server import PrivateServer, address_of_server_on
from sapwood.scene_options import Date, SceneOptions, date_text
from sapwood.series import Series
from sapwood.session import Session, request_id
from sapwood.v1 import plant_pb2, scene_pb2, session_pb2, species_pb2
from sapwood.v1 import service_pb2 as api

# A species' name, the path of a scene or plant file, or a scene.
Source = StrPath | Mapping[str, Any] | scene_pb2.Scene

UPLOAD_BYTES = 1 << 20


@dataclass(frozen=True)
class Generated:
    summary: api.GenerateSummary
    # For each export in turn, its files by name.
    exports: list[dict[str, bytes]]
    # If `render` was given.
    picture: Picture | None
    # If `series` was true.
    series: Series | None = None


class Client:
    """A connection to a server. Threads may share it.

    Without `server` or SAPWOOD_SERVER it starts a private server, which `threads`, `data` and
    `stateless` set up. That server's sessions end with the client, unless `data` names a folder.

    `token` and `ca_file` default to SAPWOOD_TOKEN and SAPWOOD_CA_FILE. TLS is on if `tls` is true,
    or if it is unset and there is a CA file. `timeout` bounds each try of a call, in seconds.
    A call that finds no server is tried again for `retry_for` seconds; no change is applied twice.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls: bool | None = None,
        ca_file: StrPath | None = None,
        timeout: float | None = None,
        retry_for: float = 10,
        data: StrPath | None = None,
        stateless: bool = False,
        threads: int | None = None,
    ) -> None:
        address = server or os.environ.get("SAPWOOD_SERVER")
        token = os.environ.get("SAPWOOD_TOKEN") if token is None else token
        ca_file = ca_file or os.environ.get("SAPWOOD_CA_FILE")
        tls = bool(ca_file) if tls is None else tls
        folder = None if data is None else Path(data).expanduser().absolute()
        private = None
        if not address and folder:
            address = address_of_server_on(folder)
        if not address:
            private = PrivateServer(folder, stateless, threads)
            address, token = private.address, None
        channel = open_channel(address, tls, ca_file)
        self._connection = Connection(channel, address, token, timeout, retry_for, private)

    @property
    def address(self) -> str:
        return self._connection.address

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def call(self, request: Message) -> list[Any]:
        """The replies to any request of sapwood.v1.service_pb2. It is tried once."""
        return list(self._connection.stream(request))

    def info(self) -> api.GetServerInfoResponse:
        reply: api.GetServerInfoResponse = self._connection.call(api.GetServerInfoRequest())
        return reply

    def list_species(self) -> list[api.SpeciesSummary]:
        return list(self._connection.call(api.ListSpeciesRequest()).species)

    def species(self, name: str, *, with_presets: bool = False) -> species_pb2.Species:
        request = api.GetSpeciesRequest(name=name, with_presets=with_presets)
        species: species_pb2.Species = self._connection.call(request).species
        return species

    def scene(self, source: Source, *, seed: int | None = None, **options: Any) -> scene_pb2.Scene:
        """A string with a dot or a slash in it is a path; any other is a species' name.

        Takes the fields of SceneOptions, such as latitude, field=True and density.
        """
        changes = SceneOptions.of(options)
        scene = scene_pb2.Scene()
        if isinstance(source, scene_pb2.Scene):
            scene.CopyFrom(source)
        elif isinstance(source, str) and not set(source) & {".", "/", os.sep}:
            scene.plantings.add(species=source)
        else:
            if isinstance(source, Mapping):
                name, content = "scene", json.dumps(source, default=_plain).encode()
            else:
                name, content = Path(source).name, Path(source).read_bytes()
            request = build(api.ReadSceneRequest, file={"name": name, "content": content})
            scene = self._connection.call(request).scene
        if seed is not None:
            scene.seed = build(scene_pb2.Scene, seed=seed).seed
        changes.apply(scene)
        return scene

    def create_session(
        self,
        source: Source,
        *,
        days: float = 0,
        until: Date | None = None,
        season: str | None = None,
        series: bool = False,
        seed: int | None = None,
        name: str | None = None,
        phases: Iterable[Mapping[str, Any] | api.Phase] = (),
        keep: bool = False,
        **options: Any,
    ) -> Session:
        """Time passes as in Session.step, and `options` are those of `scene`."""
        request = build(
            api.CreateSessionRequest,
            scene=self.scene(source, seed=seed, **options),
            days=days,
            until=date_text(until),
            season=season,
            series=series,
            name=name,
            phases=phases,
            request_id=request_id(),
        )
        reply = self._connection.call(request)
        errors.warn(reply.warnings)
        session = Session(self._connection, reply.session, keep)
        session.series = Series.from_rows(reply.series.rows) if series else None
        return session

    def session(self, session_id: str) -> Session:
        """One that exists. A `with` block leaves it in place."""
        reply = self._connection.call(api.GetSessionRequest(session_id=session_id))
        return Session(self._connection, reply.session, keep=True)

    def list_sessions(self) -> Iterator[session_pb2.Session]:
        """Newest first; behind a proxy, one server after another."""
        request = api.ListSessionsRequest()
        while True:
            page = self._connection.call(request)
            yield from page.sessions
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def load_session(
        self, path: StrPath, *, name: str | None = None, keep: bool = False
    ) -> Session:
        """A new session from a file that Session.save wrote."""
        request = build(api.LoadSessionRequest, name=name, request_id=request_id())
        size = Path(path).stat().st_size
        with open(path, "rb") as file:
            if size <= UPLOAD_BYTES:
                request.content = file.read()
            while (offset := file.tell()) < size:
                piece = api.UploadRequest(
                    upload_id=request.upload_id,
                    size=size if offset == 0 else 0,
                    offset=offset,
                    data=file.read(UPLOAD_BYTES),
                )
                if not piece.data:
                    raise errors.InvalidArgument(f"{path} became shorter while it was read")
                request.upload_id = self._connection.call(piece).upload_id
        return Session(self._connection, self._connection.call(request).session, keep)

    def generate(
        self,
        source: Source,
        *,
        days: float | None = None,
        until: Date | None = None,
        season: str | None = None,
        series: bool = False,
        seed: int | None = None,
        phases: Iterable[Mapping[str, Any] | api.Phase] = (),
        exports: Iterable[str | Mapping[str, Any]] = (),
        render: Mapping[str, Any] | None = None,
        on_progress: Callable[[api.Progress], object] | None = None,
        **options: Any,
    ) -> Generated:
        """Grows a scene and takes files from it, storing nothing.

        An export is a format such as "glb", or the fields of ExportOptions. `render` has the fields
        of RenderOptions. Time passes as in Session.step; by default, plants grow to their mature
        age. `options` are those of `scene`.
        """
        wanted = [{"format": each} if isinstance(each, str) else each for each in exports]
        if render is not None:
            wanted.append({"format": "png", "base_name": "color", "render": render})
        request = build(
            api.GenerateRequest,
            scene=self.scene(source, seed=seed, **options),
            days=days,
            until=date_text(until),
            season=season,
            series=series,
            phases=phases,
            exports=wanted,
        )
        rows: list[plant_pb2.SeriesRow] = []

        def read(replies: Iterator[Any]) -> tuple[api.GenerateSummary, list[dict[str, bytes]]]:
            chunks: list[list[Any]] = [[] for _ in wanted]
            rows.clear()
            for reply in replies:
                rows.extend(reply.series.rows)
                if reply.HasField("chunk"):
                    chunks[reply.export_index].append(reply.chunk)
                elif reply.HasField("progress") and on_progress:
                    on_progress(reply.progress)
            return reply.summary, [join_chunks(each) for each in chunks]

        summary, files = self._connection.collect(request, read)
        errors.warn(summary.warnings)
        picture = None if render is None else _picture(files.pop())
        return Generated(summary, files, picture, Series.from_rows(rows) if series else None)


def _picture(files: dict[str, bytes]) -> Picture:
    """An export puts its base name in front of the names that Render has."""
    labels = {name.removeprefix("color."): content for name, content in files.items()}
    return Picture({"color.png": labels.pop("png"), **labels})


def _plain(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise errors.InvalidArgument(f"a scene cannot hold a {type(value).__name__}")
    return value.tolist()
