"""One sample: all its files, from nothing but the recipe and its number."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from google.protobuf import json_format
from numpy.typing import NDArray
from PIL import Image

from sapwood.client import Client, Generated
from sapwood.dataset import annotations
from sapwood.dataset.plan import Plan, exports, make_plan
from sapwood.dataset.ranges import Dice, RecipeError
from sapwood.dataset.recipe import Recipe
from sapwood.files import plain_name
from sapwood.picture import Kind, Picture

# A draw in which no plant shows is replaced by another, this many times at most.
ATTEMPTS = 5
_CONDITIONS = ("camera", "sun", "soil", "sensor", "weathering")


def stem_of(index: int) -> str:
    return f"{index:06d}"


@dataclass(frozen=True)
class Sample:
    index: int
    # By path within the dataset's folder.
    files: dict[str, bytes]
    # What samples/N.json holds: the camera, the conditions, traits and annotations.
    record: dict[str, Any]


def make_sample(client: Client, recipe: Recipe, index: int) -> Sample:
    stem = stem_of(index)
    plan, generated, picture = _photograph(client, recipe, index)
    size = recipe.image["height"], recipe.image["width"]
    traits = annotations.traits(recipe, picture, plan.dry_hours)
    found = list(annotations.instances(recipe, picture, traits))

    image = f"images/{stem}.{recipe.image['format']}"
    files = {
        image: picture.png if image.endswith(".png") else _encoded(picture.rgb, "JPEG", quality=93),
        f"labels/{stem}.txt": "".join(each.yolo_box(*size) for each in found).encode(),
        f"segments/labels/{stem}.txt": "".join(each.yolo_segment(*size) for each in found).encode(),
    }
    if "masks" in recipe.outputs:
        files |= {f"masks/{stem}.{name}": content for name, content in _masks(picture).items()}
    for name, extension in ("depth", "npy"), ("normals", "npy"), ("points", "ply"):
        if name in recipe.outputs:
            files[f"{name}/{stem}.{extension}"] = picture.files[f"{name}.{extension}"]
    for export in generated.exports:
        files |= {f"meshes/{plain_name(name)}": content for name, content in export.items()}

    conditions = json_format.MessageToDict(picture.labels.options, preserving_proto_field_name=True)
    record = {
        "index": index,
        "image": image,
        "split": recipe.split(index),
        "intrinsics": picture.intrinsics.tolist(),
        "world_to_camera": picture.world_to_camera.tolist(),
        "drawn": plan.drawn | {name: conditions[name] for name in _CONDITIONS},
        "warnings": list(generated.summary.warnings),
        "file_sizes": {name: len(content) for name, content in files.items()},
        "plants": traits,
        "annotations": [each.coco(*size) for each in found],
    }
    return Sample(index, files, record)


def _photograph(client: Client, recipe: Recipe, index: int) -> tuple[Plan, Generated, Picture]:
    for attempt in range(ATTEMPTS):
        plan = make_plan(recipe, Dice(f"{recipe.seed}/{index}/{attempt}"))
        generated = client.generate(
            plan.scene,
            days=0,
            phases=plan.phases,
            exports=exports(recipe, stem_of(index)),
            render=plan.render,
        )
        if generated.picture and generated.picture.labels.parts:
            return plan, generated, generated.picture
    raise RecipeError(
        f"no plant is in view in {ATTEMPTS} draws: raise crop.age_days, or change the camera"
    )


def _encoded(pixels: NDArray[Any], kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


def _masks(picture: Picture) -> dict[str, bytes]:
    # As in COCO's panoptic format, a part's number is red + 256 green + 65536 blue.
    colors = picture.part_mask.astype("<u4")[..., None].view(np.uint8)[..., :3]
    kinds = {kind.value: kind.name.lower() for kind in Kind}
    table = ["instance,plant,part,kind,pixels,x,y,width,height,visible_fraction,maturity,water\n"]
    for part in picture.labels.parts:
        cover = part.coverage
        table.append(
            f"{part.instance},{part.plant_id},{part.part_id},{kinds.get(part.kind, part.kind)},"
            f"{cover.pixels},{cover.x},{cover.y},{cover.width},{cover.height},"
            f"{cover.visible_fraction:.4g},{part.maturity:.4g},{part.water:.4g}\n"
        )
    return {
        "semantic.png": _encoded(picture.semantic, "PNG", compress_level=1),
        "plants.png": _encoded(picture.plant_mask.astype(np.uint16), "PNG", compress_level=1),
        "parts.png": _encoded(colors, "PNG", compress_level=1),
        "parts.csv": "".join(table).encode(),
    }
