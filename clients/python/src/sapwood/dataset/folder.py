"""A dataset's folder. A sample is done once its record is there, and that is written last."""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sapwood.dataset.recipe import Recipe
from sapwood.dataset.sample import Sample, stem_of
from sapwood.errors import FailedPrecondition
from sapwood.files import write_file

MARKER = "recipe.json"


class Folder:
    def __init__(self, path: Path, recipe: Recipe) -> None:
        """Refuses a folder that holds anything but a dataset of this recipe. It changes nothing."""
        self.path = path
        self.recipe = recipe
        self._check()

    def _check(self) -> None:
        path = self.path
        if not path.exists():
            return
        if not path.is_dir():
            raise FailedPrecondition(f"{path} is not a folder")
        if not (path / MARKER).exists() or not (path / "samples").is_dir():
            if any(_is_foreign(entry) for entry in path.iterdir()):
                raise FailedPrecondition(f"{path} is not empty and holds no dataset")
        elif self.indices() and not Recipe.load(path / MARKER).same_samples(self.recipe):
            raise FailedPrecondition(
                f"{path} holds a dataset of another recipe; choose another folder, "
                f"or resume with {path / MARKER}"
            )

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Keeps other runs out, and clears away what an interrupted one left half written."""
        (self.path / "samples").mkdir(parents=True, exist_ok=True)
        with open(self.path / ".lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise FailedPrecondition(
                    f"another sapwood-dataset is writing to {self.path}"
                ) from None
            for draft in self.path.rglob(f".{'[0-9a-f]' * 32}.part"):
                draft.unlink()
            self._check()  # Another run may have come and gone since.
            if not self.indices():
                write_file(self.path / MARKER, json.dumps(self.recipe.fields, indent=2).encode())
            yield

    def _record_path(self, index: int) -> Path:
        return self.path / "samples" / f"{stem_of(index)}.json"

    def record(self, index: int) -> dict[str, Any]:
        return dict(json.loads(self._record_path(index).read_bytes()))

    def indices(self) -> set[int]:
        """Of the samples that have a record."""
        return {int(record.stem) for record in self.path.glob(f"samples/{'[0-9]' * 6}.json")}

    def has(self, index: int) -> bool:
        """False too if a file of the sample has since been lost or cut short."""
        try:
            record = self.record(index)
            sizes = record["file_sizes"]
            sizes[f"segments/{record['image']}"] = sizes[record["image"]]
            return all((self.path / name).stat().st_size == size for name, size in sizes.items())
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def add(self, sample: Sample) -> None:
        for name, content in sample.files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            write_file(self.path / name, content)
        # YOLO looks for labels beside the images, so its segments need the images a second time.
        image = sample.record["image"]
        twin = self.path / "segments" / image
        twin.parent.mkdir(exist_ok=True)
        twin.unlink(missing_ok=True)
        try:
            os.link(self.path / image, twin)
        except OSError:
            write_file(twin, sample.files[image])
        record = json.dumps(sample.record, sort_keys=True, separators=(",", ":"))
        write_file(self._record_path(sample.index), record.encode())


def _is_foreign(entry: Path) -> bool:
    if entry.name == "samples" and entry.is_dir():
        return any(entry.iterdir())
    return not entry.name.startswith(".") and entry.name != "lost+found"
