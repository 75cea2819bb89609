"""Follows a session. docs/streaming.md explains the frames."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sapwood.connection import Connection, Patience
from sapwood.errors import Unavailable
from sapwood.v1 import service_pb2, session_pb2

_COMMON = [
    ("plant_id", "<u4", 0),
    ("part_id", "<u4", 4),
    ("parent_id", "<u4", 8),
    ("kind", "u1", 16),
]
_SEGMENT = _COMMON + [
    ("base", "<3f4", 20),
    ("base_radius", "<f4", 32),
    ("tip", "<3f4", 36),
    ("tip_radius", "<f4", 48),
]
_ORGAN = _COMMON + [
    ("position", "<3f4", 20),
    ("length", "<f4", 32),
    ("orientation", "<4i2", 36),
    ("maturity", "<f4", 44),
]


@dataclass(frozen=True)
class Frame:
    """A whole state. The tables are read-only, and in order of plant and part."""

    session: session_pb2.Session
    # This very state is on disk.
    durable: bool
    # plant_id, part_id, parent_id, kind, base, base_radius, tip and tip_radius.
    segments: NDArray[np.void]
    # plant_id, part_id, parent_id, kind, position, length, maturity and orientation, which is a
    # quaternion's x, y, z and w times 32767.
    organs: NDArray[np.void]


def _keys(plant_ids: NDArray[Any], part_ids: NDArray[Any]) -> NDArray[np.uint64]:
    return plant_ids.astype(np.uint64) << np.uint64(32) | part_ids.astype(np.uint64)


class _Table:
    def __init__(self, name: str, columns: list[tuple[str, str, int]]) -> None:
        self._name = name
        self._layout: Any = dict(zip(("names", "formats", "offsets"), map(list, zip(*columns))))
        self.rows: NDArray[np.void] = np.empty(0, [column[:2] for column in columns])

    def apply(self, messages: list[Any]) -> None:
        last = messages[-1]
        data = b"".join(getattr(message, f"{self._name}s") for message in messages)
        removed = b"".join(getattr(message, f"removed_{self._name}s") for message in messages)
        gone = np.frombuffer(removed, "<u4").reshape(-1, 2)
        old = self.rows[:0] if last.keyframe else self.rows
        old = old[~np.isin(_keys(old["plant_id"], old["part_id"]), _keys(gone[:, 0], gone[:, 1]))]
        new = self.rows[:0]
        if data:
            layout = self._layout | {"itemsize": getattr(last, f"{self._name}_row_bytes")}
            new = np.frombuffer(data, np.dtype(layout)).astype(self.rows.dtype)
        both = np.concatenate([new, old])
        # Of equal keys, this finds the first: the new row.
        _, kept = np.unique(_keys(both["plant_id"], both["part_id"]), return_index=True)
        self.rows = both[kept]
        self.rows.flags.writeable = False


def watch(
    connection: Connection, request: service_pb2.WatchRequest
) -> Generator[Frame, None, None]:
    """If the server is lost, it connects again and goes on from the last frame."""
    segments, organs = _Table("segment", _SEGMENT), _Table("organ", _ORGAN)
    patience = Patience(connection)
    while True:
        messages = []
        try:
            for reply in connection.stream(request, endless=True):
                patience = Patience(connection)
                if not reply.HasField("frame"):
                    continue
                messages.append(reply.frame)
                if reply.frame.more:
                    continue
                segments.apply(messages)
                organs.apply(messages)
                messages = []
                request.resume_token = reply.frame.resume_token
                yield Frame(reply.frame.session, reply.frame.durable, segments.rows, organs.rows)
            return
        except Unavailable as error:
            patience.wait(error)
