"""What a labelled picture holds, in a recipe's classes: annotations and each plant's traits."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sapwood.dataset.masks import encode_rle, outline
from sapwood.dataset.recipe import STAGES, Class, Recipe
from sapwood.picture import Kind, Picture
from sapwood.v1 import labels_pb2

KEYPOINTS = ["base", "tip"]
_STAGE_NAMES = {number: name for name, number in STAGES.items()}
_ORGANS = {Kind.LEAF.value: "leaf", Kind.FLOWER.value: "flower", Kind.FRUIT.value: "fruit"}
_COUNTS = ("shoots", "phytomers", "leaves", "flowers", "fruit")
TRAITS = [
    *(
        "plant",
        "species",
        "role",
        "class",
        "age_days",
        "stage",
        "x_m",
        "y_m",
        "height_m",
        "width_m",
    ),
    *("leaf_area_m2", *_COUNTS, "leaf_water", "stem_water", "dry_hours"),
    *("pixels", "visible_fraction", "truncated"),
]


@dataclass(frozen=True)
class Instance:
    """A plant or an organ that belongs to a class."""

    category: Class
    label: labels_pb2.PlantLabel | labels_pb2.PartLabel
    # What identifies it, and what else is known of it.
    facts: dict[str, Any]
    # Its mask, within its box.
    window: NDArray[np.bool_]

    @property
    def box(self) -> list[int]:
        cover = self.label.coverage
        return [cover.x, cover.y, cover.width, cover.height]

    def coco(self, height: int, width: int) -> dict[str, Any]:
        """Without its id and its image's."""
        cover = self.label.coverage
        keypoints = [_keypoint(self.label.base), _keypoint(self.label.tip)]
        return {
            "category_id": self.category.index + 1,
            "bbox": self.box,
            "area": cover.pixels,
            "iscrowd": 0,
            "keypoints": keypoints[0] + keypoints[1],
            "num_keypoints": sum(point[2] > 0 for point in keypoints),
            "visible_fraction": round(cover.visible_fraction, 4),
            "truncated": cover.truncated,
            **self.facts,
            "segmentation": encode_rle(self.window, cover.x, cover.y, height, width),
        }

    def yolo_box(self, height: int, width: int) -> str:
        x, y, across, down = self.box
        box = (x + across / 2) / width, (y + down / 2) / height, across / width, down / height
        return f"{self.category.index} {' '.join(f'{value:.6f}' for value in box)}\n"

    def yolo_segment(self, height: int, width: int) -> str:
        left, top = self.box[:2]
        corners = outline(self.window) + [left, top + width + 1]
        words = _fractions(width, height)[corners.ravel()]
        return f"{self.category.index} {' '.join(words.tolist())}\n"


@functools.cache
def _fractions(width: int, height: int) -> NDArray[np.object_]:
    """The edges of the columns and then of the rows, as text. It is slow to make afresh."""
    return np.array(
        [f"{at / size:.6f}" for size in (width, height) for at in range(size + 1)], object
    )


def _keypoint(point: labels_pb2.Keypoint) -> list[float]:
    """COCO measures from the picture's corner, and OpenCV from the first pixel's centre."""
    if point.visibility == labels_pb2.VISIBILITY_OUTSIDE:
        return [0, 0, 0]
    seen = point.visibility == labels_pb2.VISIBILITY_VISIBLE
    return [round(point.x + 0.5, 2), round(point.y + 0.5, 2), 2 if seen else 1]


def _within(value: float, ends: list[float] | None) -> bool:
    return ends is None or ends[0] <= value <= ends[1]


def _class_of(
    recipe: Recipe, of: str, plant: dict[str, Any], water: float, maturity: float = 0
) -> Class | None:
    """The first that fits."""
    for each in recipe.classes:
        if (
            each.of == of
            and each.role in (None, plant["role"])
            and (not each.species or plant["species"].lower() in map(str.lower, each.species))
            and (not each.stage or plant["stage"] in each.stage)
            and _within(min(water, 1), each.water)
            and _within(maturity, each.maturity)
        ):
            return each
    return None


def traits(recipe: Recipe, picture: Picture, dry_hours: dict[int, float]) -> list[dict[str, Any]]:
    """A row for each plant of the scene, with the columns of TRAITS."""
    rows = []
    for label in picture.labels.plants:
        plant, measures = label.plant, label.plant.measures
        row = {
            "plant": plant.id,
            "species": plant.species,
            "role": "crop" if plant.id in dry_hours else "weed",
            "age_days": round(plant.age_days, 3),
            "stage": _STAGE_NAMES[plant.stage],
            "x_m": round(plant.position.x, 4),
            "y_m": round(plant.position.y, 4),
            "height_m": round(measures.height_m, 4),
            "width_m": round(measures.width_m, 4),
            "leaf_area_m2": round(measures.leaf_area_m2, 6),
            **{name: getattr(measures, name) for name in _COUNTS},
            "leaf_water": round(measures.leaf_water, 4),
            "stem_water": round(measures.stem_water, 4),
            "dry_hours": dry_hours.get(plant.id, 0),
            "pixels": label.coverage.pixels,
            "visible_fraction": round(label.coverage.visible_fraction, 4),
            "truncated": int(label.coverage.truncated),
        }
        category = _class_of(recipe, "plant", row, row["leaf_water"])
        rows.append(row | {"class": category.name if category else ""})
    return rows


def instances(recipe: Recipe, picture: Picture, rows: list[dict[str, Any]]) -> Iterator[Instance]:
    """Plants and then organs, but not those of which too little shows."""

    def enough(cover: labels_pb2.Coverage) -> bool:
        return cover.pixels >= recipe.min_pixels and cover.visible_fraction >= recipe.min_visible

    def window(mask: NDArray[np.uint32], value: int, cover: labels_pb2.Coverage) -> Any:
        rows, columns = slice(cover.y, cover.y + cover.height), slice(
            cover.x, cover.x + cover.width
        )
        return mask[rows, columns] == value

    plants = {row["plant"]: row for row in rows}
    for plant_id, plant in picture.plants.items():
        category = _class_of(recipe, "plant", plants[plant_id], plants[plant_id]["leaf_water"])
        if category and enough(plant.coverage):
            mask = window(picture.plant_mask, plant_id, plant.coverage)
            yield Instance(category, plant, {"plant": plant_id}, mask)
    wanted = {each.of for each in recipe.classes}
    for part in picture.labels.parts:
        if _ORGANS.get(part.kind) not in wanted or not enough(part.coverage):
            continue
        water, maturity = round(part.water, 4), round(part.maturity, 4)
        if category := _class_of(
            recipe, _ORGANS[part.kind], plants[part.plant_id], water, maturity
        ):
            facts = {"plant": part.plant_id, "part": part.part_id, "instance": part.instance}
            mask = window(picture.part_mask, part.instance, part.coverage)
            yield Instance(category, part, facts | {"maturity": maturity, "water": water}, mask)
