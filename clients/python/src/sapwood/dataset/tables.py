"""The files that cover a whole dataset. They are made from its records, one record at a time."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from sapwood.dataset.annotations import KEYPOINTS, TRAITS
from sapwood.dataset.folder import Folder
from sapwood.dataset.sample import stem_of
from sapwood.files import replacing, write_file

SPLITS = ("train", "val")


def write_tables(folder: Folder, indices: Sequence[int]) -> Counter[str]:
    """Returns how many annotations each class has."""
    counts = _write_coco(folder, "coco.json", indices, None)
    for split in SPLITS:
        _write_coco(folder, f"coco-{split}.json", indices, split)
    _write_yolo(folder, indices)
    _write_traits(folder, indices)
    return counts


def _write_list(file: BinaryIO, name: str, items: Iterable[Any]) -> None:
    file.write(f',\n"{name}": ['.encode())
    for place, item in enumerate(items):
        file.write(b",\n" if place else b"\n")
        file.write(json.dumps(item, separators=(",", ":")).encode())
    file.write(b"\n]")


def _write_coco(
    folder: Folder, name: str, indices: Sequence[int], split: str | None
) -> Counter[str]:
    recipe = folder.recipe
    counts = Counter({each.name: 0 for each in recipe.classes})

    def records() -> Iterator[dict[str, Any]]:
        return (folder.record(index) for index in indices if split in (None, recipe.split(index)))

    def images() -> Iterator[dict[str, Any]]:
        for record in records():
            yield {
                "id": record["index"] + 1,
                "file_name": record["image"].removeprefix("images/"),
                **{key: recipe.image[key] for key in ("width", "height")},
                **{key: record[key] for key in ("split", "intrinsics", "world_to_camera")},
            }

    def annotations() -> Iterator[dict[str, Any]]:
        each = ((record, found) for record in records() for found in record["annotations"])
        for number, (record, found) in enumerate(each, 1):
            counts[recipe.classes[found["category_id"] - 1].name] += 1
            yield {"id": number, "image_id": record["index"] + 1, **found}

    keypoints = {"keypoints": KEYPOINTS, "skeleton": [[1, 2]]}
    categories = [
        {"id": each.index + 1, "name": each.name, "supercategory": each.of, **keypoints}
        for each in recipe.classes
    ]
    with replacing(folder.path / name) as file:
        file.write(f'{{"info": {json.dumps({"description": recipe.description})}'.encode())
        _write_list(file, "licenses", [])
        _write_list(file, "categories", categories)
        _write_list(file, "images", images())
        _write_list(file, "annotations", annotations())
        file.write(b"}\n")
    return counts


def _write_yolo(folder: Folder, indices: Sequence[int]) -> None:
    """No path is absolute, so the folder can be moved."""
    recipe = folder.recipe
    lines = [f"{split}: {split}.txt" for split in SPLITS] + [f"nc: {len(recipe.classes)}", "names:"]
    lines += [f'  {each.index}: "{each.name}"' for each in recipe.classes]
    for root in folder.path, folder.path / "segments":
        write_file(root / "data.yaml", "\n".join(lines + [""]).encode())
        for split in SPLITS:
            with replacing(root / f"{split}.txt") as file:
                file.writelines(
                    f"./images/{stem_of(index)}.{recipe.image['format']}\n".encode()
                    for index in indices
                    if recipe.split(index) == split
                )


def _as_text(value: Any) -> Any:
    """A spreadsheet would take some names of species for formulas."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def _write_traits(folder: Folder, indices: Sequence[int]) -> None:
    with replacing(folder.path / "traits.csv") as file:
        with io.TextIOWrapper(file, "utf-8", newline="") as text:
            table = csv.writer(text, lineterminator="\n")
            table.writerow(["sample", "image", "split", *TRAITS])
            for record in map(folder.record, indices):
                sample = [record["index"], record["image"].removeprefix("images/"), record["split"]]
                for plant in record["plants"]:
                    table.writerow(sample + [_as_text(plant[column]) for column in TRAITS])
