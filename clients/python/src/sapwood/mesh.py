from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sapwood.v1.geometry_pb2 import MeshChunk


@dataclass(frozen=True, repr=False)
class Mesh:
    """Triangles in metres, with z up."""

    # A row a vertex.
    positions: NDArray[np.float32]
    normals: NDArray[np.float32]
    uvs: NDArray[np.float32]
    colors: NDArray[np.uint8]
    # A row a triangle: its three vertices, and what it belongs to.
    triangles: NDArray[np.uint32]
    plant_ids: NDArray[np.uint32]
    part_ids: NDArray[np.uint32]
    kinds: NDArray[np.uint8]

    @staticmethod
    def from_chunks(chunks: Sequence[MeshChunk]) -> Mesh:
        def rows(field: str, dtype: str, width: int) -> NDArray[Any]:
            data = bytearray().join(getattr(chunk, field) for chunk in chunks)
            return np.frombuffer(data, dtype).reshape(-1, width)

        def by_triangle(field: str, dtype: str) -> NDArray[Any]:
            return np.repeat(np.array([getattr(part, field) for part in parts], dtype), counts)

        parts = [part for chunk in chunks for part in chunk.parts]
        counts = np.array([part.triangle_count for part in parts], np.int64)
        triangles = rows("indices", "<u4", 3)
        first_vertex = first_triangle = 0
        for chunk in chunks:
            end = first_triangle + len(chunk.indices) // 12
            triangles[first_triangle:end] += first_vertex
            first_triangle = end
            first_vertex += len(chunk.positions) // 12
        return Mesh(
            positions=rows("positions", "<f4", 3),
            normals=rows("normals", "<f4", 3),
            uvs=rows("uvs", "<f4", 2),
            colors=rows("colors", "u1", 4)[:, :3],
            triangles=triangles,
            plant_ids=by_triangle("plant_id", "u4"),
            part_ids=by_triangle("part_id", "u4"),
            kinds=by_triangle("kind", "u1"),
        )

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.positions):,} vertices and {len(self.triangles):,} triangles>"
