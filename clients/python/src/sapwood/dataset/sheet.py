"""A contact sheet: the first samples, drawn from the files that were written."""

import colorsys
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from sapwood.dataset.folder import Folder
from sapwood.dataset.masks import decode_rle
from sapwood.files import replacing

MOST_PICTURES = 12
COLUMNS = 4
SIDE = 480
GAP = 4
LEGEND = 22


def _color(index: int) -> tuple[int, int, int]:
    """Hues from cyan round to yellow: green would not show."""
    red, green, blue = colorsys.hsv_to_rgb(0.5 + 0.67 * (index * 0.382 % 1), 0.8, 1)
    return int(255 * red), int(255 * green), int(255 * blue)


def _thumbnail(folder: Folder, record: dict[str, Any], size: tuple[int, int]) -> Image.Image:
    with Image.open(folder.path / record["image"]) as image:
        scale = size[0] / image.width
        pixels = np.array(image.convert("RGB"), np.float32)
    for found in record["annotations"]:
        mask = decode_rle(found["segmentation"])
        pixels[mask] += 0.22 * (_color(found["category_id"] - 1) - pixels[mask])
    small = Image.fromarray(pixels.astype(np.uint8)).resize(size, Image.Resampling.LANCZOS)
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
    rows = math.ceil(len(shown) / COLUMNS)
    sheet = Image.new("RGB", (min(len(shown), COLUMNS) * across + GAP, rows * down + LEGEND))
    for place, index in enumerate(shown):
        corner = GAP + place % COLUMNS * across, LEGEND + place // COLUMNS * down
        sheet.paste(_thumbnail(folder, folder.record(index), size), corner)
    draw = ImageDraw.Draw(sheet)
    left = 2.0 * GAP
    for each in folder.recipe.classes:
        name = each.name.encode("latin-1", "replace").decode("latin-1")  # All that the font has.
        draw.text((left, 5), name, _color(each.index))
        left += draw.textlength(name) + 20
    with replacing(folder.path / "contact-sheet.jpg") as file:
        sheet.save(file, "JPEG", quality=90, subsampling=0)
