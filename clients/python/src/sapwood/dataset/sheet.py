"""A contact sheet: the first samples, each above a copy with its labels, drawn from its files."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from sapwood.dataset.folder import Folder
from sapwood.dataset.masks import decode_rle
from sapwood.files import replacing

MOST_PICTURES = 8
COLUMNS = 4
SIDE = 480
GAP = 4
LEGEND = 22
# No green, which would not show.
COLORS = ("#00e5ff", "#ff3df2", "#ffe600", "#ff5533", "#6f8cff", "#ffffff", "#ff9fb0", "#b06bff")


def _color(index: int) -> str:
    return COLORS[index % len(COLORS)]


def _labelled(image: Image.Image, record: dict[str, Any], size: tuple[int, int]) -> Image.Image:
    scale = size[0] / image.width
    marked = image.copy()
    for found in record["annotations"]:
        x, y, width, height = found["bbox"]
        mask = np.pad(decode_rle(found["segmentation"])[y:, x:][:height, :width], 1)
        inner = mask[:-2, 1:-1] & mask[2:, 1:-1] & mask[1:-1, :-2] & mask[1:-1, 2:]
        edge = Image.fromarray(mask[1:-1, 1:-1] & ~inner)
        marked.paste(_color(found["category_id"] - 1), (x, y), edge)
    small = marked.resize(size)
    draw = ImageDraw.Draw(small)
    for found in record["annotations"]:
        x, y, width, height = (value * scale for value in found["bbox"])
        draw.rectangle((x, y, x + width, y + height), outline=_color(found["category_id"] - 1))
        if found["keypoints"][2] == 2:
            x, y = (value * scale for value in found["keypoints"][:2])
            draw.ellipse((x - 1, y - 1, x + 1, y + 1), "white")
    draw.text((4, 2), f"{record['index']} {record['split']}", "white")
    return small


def write_sheet(folder: Folder, indices: Sequence[int]) -> None:
    shown = indices[:MOST_PICTURES]
    width, height = folder.recipe.image["width"], folder.recipe.image["height"]
    scale = min(SIDE / max(width, height), 2)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    across, down = size[0] + GAP, size[1] + GAP
    rows = 2 * math.ceil(len(shown) / COLUMNS)
    sheet = Image.new("RGB", (min(len(shown), COLUMNS) * across + GAP, rows * down + LEGEND))
    for place, index in enumerate(shown):
        x, y = GAP + place % COLUMNS * across, LEGEND + place // COLUMNS * 2 * down
        record = folder.record(index)
        with Image.open(folder.path / record["image"]) as image:
            sheet.paste(image.resize(size), (x, y))
            sheet.paste(_labelled(image, record, size), (x, y + down))
    draw = ImageDraw.Draw(sheet)
    left = 2.0 * GAP
    for each in folder.recipe.classes:
        name = each.name.encode("latin-1", "replace").decode("latin-1")  # All that the font has.
        draw.text((left, 5), name, _color(each.index))
        left += draw.textlength(name) + 20
    with replacing(folder.path / "contact-sheet.jpg") as file:
        sheet.save(file, "JPEG", quality=90, subsampling=0)
