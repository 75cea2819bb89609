"""Geometry that shares no code with the renderer, for checking its labels."""

import re

import numpy as np


def read_ply_mesh(content):
    """Each face's corners, and its labels."""
    header, body = content.split(b"end_header\n", 1)
    count = int(re.search(rb"element vertex (\d+)", header)[1])
    vertices = np.frombuffer(body, [("at", "<f4", 3), ("rest", "V15")], count)
    face = [("n", "u1"), ("corners", "<u4", 3), ("plant", "<u4"), ("part", "<u4"), ("kind", "u1")]
    faces = np.frombuffer(body, face, offset=vertices.nbytes)
    return vertices["at"][faces["corners"]].astype(float), faces


def distances_to_triangles(points, triangles):
    """From each point to the nearest of the triangles."""
    corners = [triangles[None, :, i] - points[:, None] for i in range(3)]
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    nearest = np.full(normal.shape[:2], np.inf)
    inside = np.linalg.norm(normal, axis=-1) > 0
    for start, end in zip(corners, corners[1:] + corners[:1]):
        edge = end - start
        along = np.clip(-(start * edge).sum(-1) / ((edge * edge).sum(-1) + 1e-30), 0, 1)
        nearest = np.minimum(nearest, np.linalg.norm(start + along[..., None] * edge, axis=-1))
        inside &= (np.cross(start, end) * normal).sum(-1) >= 0
    height = np.abs((corners[0] * normal).sum(-1)) / (np.linalg.norm(normal, axis=-1) + 1e-30)
    return np.where(inside, height, nearest).min(axis=1)


def worst_distance(points, plants, parts, mesh):
    """From any point to the triangles of the very part that it is labelled with."""
    triangles, faces = mesh
    keys = plants.astype(np.int64) << 32 | parts
    face_keys = faces["plant"].astype(np.int64) << 32 | faces["part"]
    return max(
        distances_to_triangles(points[keys == key], triangles[face_keys == key]).max()
        for key in np.unique(keys)
    )


def project(points, intrinsics, world_to_camera):
    seen = (points @ world_to_camera[:3, :3].T + world_to_camera[:3, 3]) @ intrinsics.T
    return seen[..., :2] / seen[..., 2:]


def unproject(depth, intrinsics, world_to_camera):
    (fx, _, cx), (_, fy, cy), _ = intrinsics
    v, u = np.indices(depth.shape)
    seen = np.stack([(u - cx) / fx * depth, (v - cy) / fy * depth, depth], -1)
    return (seen - world_to_camera[:3, 3]) @ world_to_camera[:3, :3]


def fill(polygon, height, width):
    """The pixels whose centres, at whole coordinates, are inside by the even-odd rule."""
    crossings = np.zeros((height, width + 1), int)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0)):
        first, last = np.clip(np.ceil([min(y0, y1), max(y0, y1)]), 0, height).astype(int)
        for row in range(first, last):
            x = x0 + (row - y0) * (x1 - x0) / (y1 - y0)
            crossings[row, min(max(int(np.ceil(x)), 0), width)] += 1
    return crossings.cumsum(axis=1)[:, :width] % 2 == 1


def bounds(mask):
    rows, columns = np.nonzero(mask)
    return [columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1]
