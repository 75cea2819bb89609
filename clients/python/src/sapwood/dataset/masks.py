"""Masks as COCO's run lengths and as YOLO's polygons. Both give back the very pixels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# How many earlier corners are tried as the place from which a piece hangs.
NEARBY = 500


def encode_rle(
    window: NDArray[np.bool_], x: int, y: int, height: int, width: int
) -> dict[str, Any]:
    """The mask whose only pixels are those of `window`, which has its corner at column x, row y."""
    down, across = window.shape
    framed = np.zeros((across, down + 2), bool)
    framed[:, 1:-1] = window.T
    columns, rows = np.nonzero(framed[:, 1:] != framed[:, :-1])
    edges = (columns + x) * height + rows + y
    if down == height:  # A run may go on from the foot of one column to the head of the next.
        places, repeats = np.unique(edges, return_counts=True)
        edges = places[repeats == 1]
    ends = np.concatenate([[0], edges[edges < height * width], [height * width]])
    runs = ends[1:] - ends[:-1]
    # From the fourth on, a run is written as its difference from the last of its own colour.
    runs[3:] -= runs[1:-2].copy()
    text = bytearray()
    for value in runs.tolist():
        # Five bits to a character, the lowest first; 32 says that more follow.
        while not -16 <= value < 16:
            text.append(48 + 32 + (value & 31))
            value >>= 5
        text.append(48 + (value & 31))
    return {"size": [height, width], "counts": text.decode()}


def decode_rle(segmentation: Mapping[str, Any]) -> NDArray[np.bool_]:
    """The mask of one of coco.json's annotations."""
    runs: list[int] = []
    value = shift = 0
    for code in segmentation["counts"].encode():
        value |= (code - 48 & 31) << shift
        shift += 5
        if not code - 48 & 32:
            value -= (code - 48 & 16) << (shift - 4)
            runs.append(value + (runs[-2] if len(runs) > 2 else 0))
            value = shift = 0
    height, width = segmentation["size"]
    return np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(width, height).T


def _corners(window: NDArray[np.bool_]) -> NDArray[np.intp]:
    """x and y of each place where the mask's edge turns, row by row; twice where pixels only touch.

    Along a row, the first two are the ends of one edge, the next two of another, and so on. The
    same holds down a column.
    """
    framed = np.zeros((window.shape[0] + 2, window.shape[1] + 2), np.int8)
    framed[1:-1, 1:-1] = window
    steps = framed[1:] - framed[:-1]
    turns = np.abs(steps[:, 1:] - steps[:, :-1]).ravel()
    places = np.flatnonzero(turns)
    rows, columns = np.divmod(places.repeat(turns[places]), window.shape[1] + 1)
    return np.array([columns, rows]).T


def outline(window: NDArray[np.bool_]) -> NDArray[np.intp]:
    """One polygon along the edges of a mask's pixels, as x and y from the window's corner.

    YOLO has one polygon an object, so each further piece and each hole hangs from a corner nearby,
    by a line that is walked both ways.
    """
    corners = _corners(window)
    by_column = corners[:, 0].argsort(kind="stable")
    partners = np.empty_like(by_column)
    partners[by_column] = by_column.reshape(-1, 2)[:, ::-1].ravel()
    above_or_below = partners.tolist()
    # The path is a linked list. Its first nodes are the corners; later ones come back to one.
    corner_of = list(range(len(corners)))
    following = [-1] * len(corners)
    for start in range(0, len(corners), 2):
        if following[start] >= 0:
            continue
        at = start
        while following[at] < 0:
            last = following[at] = at ^ 1
            at = following[last] = above_or_below[last]
        if start > 0:
            first = max(start - NEARBY, 0)
            hook = first + int(np.abs(corners[first:start] - corners[start]).sum(axis=1).argmin())
            following[last] = len(following)
            following += [len(following) + 1, following[hook]]
            corner_of += [start, hook]
            following[hook] = start
    path, at = [], 0
    for _ in following:
        path.append(corner_of[at])
        at = following[at]
    return corners[path]
