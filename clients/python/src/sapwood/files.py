"""Files that arrive in chunks."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from sapwood.errors import Error


def join_chunks(chunks: Iterable[Any]) -> dict[str, bytes]:
    """By name, in the order in which they came."""
    pieces: dict[str, list[bytes]] = {}
    for chunk in chunks:
        pieces.setdefault(chunk.name, []).append(chunk.data)
    return {name: b"".join(data) for name, data in pieces.items()}


def plain_name(name: str) -> str:
    """Refuses a name from a server that would lead out of its folder."""
    if name in ("", "..") or Path(name).name != name:
        raise Error(f"the server sent a file named {name!r}, which is not a plain name")
    return name


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.part")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole."""
    draft = _draft_of(path)
    try:
        with open(draft, "wb") as file:
            yield file
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def save_chunks(chunks: Iterable[Any], folder: Path, first_name: str | None) -> list[Path]:
    """Writes all of the files or none, without holding them in memory."""
    drafts: dict[Path, Path] = {}
    try:
        for chunk in chunks:
            if chunk.offset == 0:
                path = folder / (
                    first_name if first_name and not drafts else plain_name(chunk.name)
                )
                drafts[path] = _draft_of(path)
            with open(drafts[path], "ab") as file:
                file.write(chunk.data)
        for path, draft in drafts.items():
            os.replace(draft, path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return list(drafts)
