"""A picture and its labels, as NumPy arrays."""

import enum
import io
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from sapwood.connection import StrPath
from sapwood.errors import FailedPrecondition
from sapwood.files import replacing, write_file
from sapwood.v1.labels_pb2 import ImageLabels, PartLabel, PlantLabel

POINT = np.dtype(
    [
        ("position", "<f4", 3),
        ("normal", "<f4", 3),
        ("color", "u1", 3),
        ("plant_id", "<u4"),
        ("part_id", "<u4"),
        ("kind", "u1"),
    ]
)


class Kind(enum.IntEnum):
    """What a pixel, a point or a triangle shows. Those of plants are the values of PartKind."""

    SKY = 0
    STEM = 1
    PETIOLE = 2
    PEDUNCLE = 3
    VEIN = 4
    ROOT = 5
    LEAF = 6
    FLOWER = 7
    FRUIT = 8
    OBSTACLE = 254
    GROUND = 255


class Picture:
    """Arrays are indexed by row and then column. A notebook shows the picture itself."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        """`files` are those of Render: color.png, and what labels.proto lists."""
        self.files = dict(files)

    def _file(self, name: str) -> bytes:
        if name not in self.files:
            option = '{"points": True}' if name == "points.ply" else "True"
            raise FailedPrecondition(f"this picture has no {name}; render it with labels={option}")
        return self.files[name]

    def _array(self, name: str) -> Any:
        return np.load(io.BytesIO(self._file(f"{name}.npy")))

    @property
    def png(self) -> bytes:
        return self.files["color.png"]

    @cached_property
    def rgb(self) -> NDArray[np.uint8]:
        return np.array(Image.open(io.BytesIO(self.png)))

    @cached_property
    def depth(self) -> NDArray[np.float32]:
        """Metres along the camera's axis; 0 for the sky."""
        return np.asarray(self._array("depth"))

    @cached_property
    def normals(self) -> NDArray[np.float32]:
        """Unit vectors in the world, facing the camera; 0 for the sky."""
        return np.asarray(self._array("normals"))

    @cached_property
    def semantic(self) -> NDArray[np.uint8]:
        """The Kind of each pixel."""
        return np.asarray(self._array("semantic"))

    @cached_property
    def plant_mask(self) -> NDArray[np.uint32]:
        """A key of `plants`, or 0."""
        return np.asarray(self._array("plants"))

    @cached_property
    def part_mask(self) -> NDArray[np.uint32]:
        """A key of `parts`, or 0."""
        return np.asarray(self._array("parts"))

    @cached_property
    def labels(self) -> ImageLabels:
        labels = ImageLabels()
        labels.ParseFromString(self._file("labels.binpb"))
        return labels

    @cached_property
    def plants(self) -> dict[int, PlantLabel]:
        """Every plant, in view or not, by id."""
        return {label.plant.id: label for label in self.labels.plants}

    @cached_property
    def parts(self) -> dict[int, PartLabel]:
        """The segments and organs that show, by their value in `part_mask`."""
        return {label.instance: label for label in self.labels.parts}

    @property
    def intrinsics(self) -> NDArray[np.float64]:
        """OpenCV's 3 by 3 camera matrix."""
        return np.array(self.labels.intrinsics).reshape(3, 3)

    @property
    def world_to_camera(self) -> NDArray[np.float64]:
        """4 by 4. The camera has x to the right, y down and z forward."""
        return np.array(self.labels.world_to_camera).reshape(4, 4)

    @cached_property
    def points(self) -> NDArray[np.void]:
        """The point cloud, with fields position, normal, color, plant_id, part_id and kind."""
        return np.frombuffer(
            bytearray(self._file("points.ply").split(b"end_header\n", 1)[1]), POINT
        )

    def unproject(self) -> NDArray[np.float64]:
        """The place in the world that each pixel shows; NaN for the sky."""
        rows, columns = np.indices(self.depth.shape)
        rays = np.stack([columns, rows, np.ones_like(rows)], -1) @ np.linalg.inv(self.intrinsics).T
        seen = rays * np.where(self.depth > 0, self.depth, np.nan)[..., None]
        to_world = np.linalg.inv(self.world_to_camera)
        return np.asarray(seen @ to_world[:3, :3].T + to_world[:3, 3])

    def save(self, path: StrPath) -> None:
        """Writes the colour, in the format that the extension names."""
        path = Path(path)
        if path.suffix.lower() == ".png":
            return write_file(path, self.png)
        with replacing(path) as file:
            kind = Image.registered_extensions().get(path.suffix.lower())
            if kind is None:
                raise ValueError(f"{path.name} does not end as a picture does; use .png or .jpg")
            Image.fromarray(self.rgb).save(file, kind, quality=92)

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return f"<Picture of {', '.join(self.files)}>"
