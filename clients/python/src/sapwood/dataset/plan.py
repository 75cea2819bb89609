"""From one draw of a recipe to the request that grows and photographs it."""

import json
from dataclasses import dataclass
from typing import Any

from sapwood.client import Client
from sapwood.dataset.ranges import Dice, RecipeError
from sapwood.dataset.recipe import FILE_OUTPUTS, Recipe
from sapwood.errors import FailedPrecondition, InvalidArgument, NotFound
from sapwood.messages import unknown

# Weeds come up in this many flushes, each with an age of its own.
FLUSHES = 4
# The sections whose draws are kept with a sample. The server reports the camera and the light.
RECORDED = ("crop", "weeds")


@dataclass(frozen=True)
class Plan:
    drawn: dict[str, Any]
    # The arguments of Client.generate.
    scene: dict[str, Any]
    phases: list[dict[str, Any]]
    render: dict[str, Any]
    # For each plant of the crop, by id: how many hours it has been without water.
    dry_hours: dict[int, float]


def _overrides(crop: dict[str, Any]) -> list[dict[str, str]]:
    return [
        {"path": path, "value": value if isinstance(value, str) else json.dumps(value)}
        for path, value in crop["set"].items()
    ]


def _crop_planting(crop: dict[str, Any]) -> dict[str, Any]:
    layout = ("rows", "plants_per_row", "row_spacing_m", "plant_spacing_m", "jitter_m")
    rows = {field: crop.get(field) for field in layout}
    return {"species": crop["species"], "overrides": _overrides(crop), "rows": rows}


def _flushes(recipe: Recipe, drawn: dict[str, Any], dice: Dice) -> list[tuple[float, Any]]:
    """The age and the planting of each."""
    if "weeds" not in drawn:
        return []
    weeds = drawn["weeds"]
    side = weeds["plot_m"]
    total = int(weeds["per_m2"] * side**2 + dice.uniform())
    flushes = []
    for flush in range(min(total, FLUSHES)):
        count = len(range(flush, total, FLUSHES))
        age = (recipe.draw(dice / flush) if flush else drawn)["weeds"]["age_days"]
        scatter = {"count": count, "size_x_m": side, "size_y_m": side}
        flushes.append((age, {"mix": [[name] for name in weeds["species"]], "scatter": scatter}))
    return flushes


def _phases(events: list[tuple[float, dict[str, Any]]]) -> list[dict[str, Any]]:
    """An event is the days left until the picture, and an edit. Ties keep their order."""
    times = sorted({days for days, _ in events}, reverse=True)
    return [
        {"edits": [edit for days, edit in events if days == time], "days": time - following}
        for time, following in zip(times, times[1:] + [0])
    ]


def _dry_hours(
    recipe: Recipe, drawn: dict[str, Any], ids: list[int], dice: Dice
) -> dict[int, float]:
    def hours(plant: int) -> float:
        if "drought" not in drawn:
            return 0
        own = recipe.draw(dice / plant) if drawn["drought"]["each_plant"] else drawn
        # The world changes on whole hours. This also bounds the number of phases.
        return float(min(round(own["drought"]["hours"]), int(24 * drawn["crop"]["age_days"])))

    return {plant: hours(plant) for plant in ids}


def _render(recipe: Recipe, drawn: dict[str, Any], framed: list[int], dice: Dice) -> dict[str, Any]:
    camera = {field: value for field, value in drawn["camera"].items() if field != "frame"}
    labels: dict[str, Any] = {name: name in recipe.outputs for name in ("depth", "normals")}
    labels["semantic"] = "masks" in recipe.outputs
    labels["points"] = drawn["scan"] if "points" in recipe.outputs else None
    return {
        **{field: recipe.image[field] for field in ("width", "height", "samples")},
        **{field: drawn.get(field) for field in ("sun", "soil", "sensor", "weathering")},
        "mesh": {"lod": recipe.image["lod"]},
        "camera": camera | {"plant_ids": framed},
        "seed": dice.bits(),
        "labels": labels,
    }


def make_plan(recipe: Recipe, dice: Dice) -> Plan:
    drawn = recipe.draw(dice)
    crop = drawn["crop"]
    age = crop["age_days"]
    flushes = _flushes(recipe, drawn, dice / "flushes")
    # Plants are numbered as they are sown, and along each row from the one at the lowest y.
    first = 1 + sum(planting["scatter"]["count"] for days, planting in flushes if days > age)
    row = 0 if drawn["camera"].get("view") == "row_side" else crop["rows"] // 2
    middle = first + row * crop["plants_per_row"] + crop["plants_per_row"] // 2
    places = range(first, first + crop["rows"] * crop["plants_per_row"])
    rate = crop["germination_rate"]
    gaps = {at for at in places if at != middle and (dice / "gaps" / at).uniform() >= rate}
    standing = [at for at in places if at not in gaps]
    dry_hours = _dry_hours(recipe, drawn, standing, dice / "drought")

    events: list[tuple[float, dict[str, Any]]]
    events = [(age, {"add_plants": {"planting": _crop_planting(crop)}})]
    events += [(age, {"remove_plant": {"plant_id": at}}) for at in sorted(gaps)]
    events += [(days, {"add_plants": {"planting": planting}}) for days, planting in flushes]
    for hours in sorted(set(dry_hours.values()) - {0}):
        ids = [plant for plant in standing if dry_hours[plant] == hours]
        events.append((min(hours / 24, age), {"withhold": {"plant_ids": ids}}))
    framed = [middle] if drawn["camera"]["frame"] == "plant" else standing
    return Plan(
        drawn={name: drawn[name] for name in RECORDED if name in drawn},
        scene=drawn["scene"] | {"seed": (dice / "plants").bits()},
        phases=_phases(events),
        render=_render(recipe, drawn, framed, dice / "picture"),
        dry_hours=dry_hours,
    )


def exports(recipe: Recipe, stem: str) -> list[dict[str, Any]]:
    """At the picture's level of detail, so that its depth lies on the meshes."""
    mesh = {"lod": recipe.image["lod"]}
    names = [name for name in recipe.outputs if name in FILE_OUTPUTS]
    return [{"format": name, "base_name": stem, "mesh": mesh} for name in names]


def check_with_server(recipe: Recipe, client: Client) -> None:
    """Finds, without growing anything, what only a server can: its species and its limits."""
    sweep = recipe.sweep()
    try:
        scene = client.scene(sweep[0]["scene"])
    except InvalidArgument as error:
        raise RecipeError(str(error)) from None
    known = [each.name.lower() for each in [*client.list_species(), *scene.species]]
    crops = sorted({each["crop"]["species"] for each in sweep})
    weeds = sweep[0].get("weeds", {}).get("species", [])
    named = {"crop.species": crops, "weeds.species": weeds}
    named |= {f"classes[{each.index}].species": each.species or [] for each in recipe.classes}
    for path, names in named.items():
        for name in names:
            if name.lower() not in known:
                raise RecipeError(f"{path}: {unknown('species', name, known)}")

    most = client.info().limits.max_pixels // 4  # Labels count four times.
    if recipe.image["width"] * recipe.image["height"] > most:
        raise RecipeError(
            f"image.width and height make too many pixels; the server allows {most:,}"
        )
    # Both ends of the ranges, and some values between, which a whole-number parameter refuses.
    drawn = [sweep[0], *sweep[:-6:-1]]
    settings = dict.fromkeys(json.dumps(_overrides(each["crop"])) for each in drawn)
    trials = [(name, json.loads(each)) for name in crops for each in settings]
    for name, overrides in trials + [(name, []) for name in weeds]:
        sow = {"add_plants": {"planting": {"species": name, "overrides": overrides}}}
        xml = ["xml"] if "xml" in recipe.outputs else []
        try:
            client.generate(scene, days=0, phases=[{"edits": [sow]}], exports=xml)
        except (InvalidArgument, NotFound, FailedPrecondition) as error:
            raise RecipeError(f"with {name}: {error}") from None
