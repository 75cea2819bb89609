"""The values of a recipe: constants, ranges and choices, and the dice that draw from them."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from google.protobuf.descriptor import FieldDescriptor

from sapwood.errors import InvalidArgument
from sapwood.messages import enum_names, is_repeated, unknown
from sapwood.v1 import parameter_pb2


class RecipeError(InvalidArgument):
    """Its text names the field, the value and what is allowed."""


@dataclass(frozen=True)
class Dice:
    """A draw is a hash of its name, so it depends on no other draw and on no library's version."""

    name: str
    # Makes every draw this, to try the ends of the ranges.
    loaded: float | None = None

    def __truediv__(self, part: object) -> Dice:
        return Dice(f"{self.name}/{part}", self.loaded)

    def bits(self) -> int:
        """53 of them, which JSON keeps exactly."""
        return int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8], "big") >> 11

    def uniform(self) -> float:
        return self.bits() / 2**53 if self.loaded is None else self.loaded

    def below(self, count: int) -> int:
        return min(int(self.uniform() * count), count - 1)


Draw = Callable[[Dice], Any]
# Checks the value at a path of the recipe, and says how to draw from it.
Reader = Callable[[Any, str], Draw]


def refuse(path: str, value: Any, allowed: str) -> NoReturn:
    text = json.dumps(value, ensure_ascii=False)
    raise RecipeError(
        f"{path} is {text if len(text) < 60 else text[:57] + '...'}; allowed: {allowed}"
    )


def _one_of(draws: list[Draw]) -> Draw:
    return lambda dice: draws[(dice / "choice").below(len(draws))](dice / "chosen")


def with_choice(read: Reader) -> Reader:
    """Also takes {"choice": [a, b, ...]}."""

    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, dict) or [key.lower() for key in value] != ["choice"]:
            return read(value, path)
        [options] = value.values()
        if not isinstance(options, list) or not options:
            refuse(f"{path}.choice", options, "a list of one value or more")
        return _one_of([read(each, f"{path}.choice[{i}]") for i, each in enumerate(options)])

    return reader


def _check_number(value: Any, path: str, low: float, high: float, whole: bool) -> Any:
    if type(value) not in (int, float) or not low <= value <= high or (whole and value % 1):
        refuse(path, value, f"a {'whole ' * whole}number from {low:.16g} to {high:.16g}")
    return int(value) if whole else value


def constant(low: float, high: float, whole: bool = False) -> Reader:
    def reader(value: Any, path: str) -> Draw:
        checked = _check_number(value, path, low, high, whole)
        return lambda dice: checked

    return reader


def interval(low: float, high: float, whole: bool = False) -> Reader:
    """[low, high] itself, and not a draw from it."""

    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, list) or len(value) != 2:
            refuse(path, value, "a range [low, high]")
        ends = [_check_number(end, f"{path}[{i}]", low, high, whole) for i, end in enumerate(value)]
        if ends[0] > ends[1]:
            refuse(path, value, "a range with its low end first")
        return lambda dice: ends

    return reader


def number(low: float, high: float, whole: bool = False) -> Reader:
    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, list):
            return constant(low, high, whole)(value, path)
        first, last = interval(low, high, whole)(value, path)(Dice(""))
        if whole:
            return lambda dice: first + dice.below(last - first + 1)
        return lambda dice: min(max(round(first + (last - first) * dice.uniform(), 6), first), last)

    return with_choice(reader)


def flag(value: Any, path: str) -> Draw:
    if not isinstance(value, bool):
        refuse(path, value, "true or false")
    return lambda dice: value


def text(pattern: str, allowed: str) -> Reader:
    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, str) or not re.fullmatch(pattern, value.strip()):
            refuse(path, value, allowed)
        return lambda dice: value.strip()

    return reader


def word(words: Collection[str]) -> Reader:
    def reader(value: Any, path: str) -> Draw:
        found = str(value).strip().lower().replace("-", "_")
        if found not in words:
            raise RecipeError(f"{path}: {unknown('value', value, words)}")
        return lambda dice: found

    return reader


def list_of(read: Reader, least: int = 1, most: int = 64) -> Reader:
    """All of them. One value stands for a list of one."""

    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, list) and least <= 1:
            draws = [read(value, path)]
        elif isinstance(value, list) and least <= len(value) <= most:
            draws = [read(each, f"{path}[{i}]") for i, each in enumerate(value)]
        else:
            refuse(
                path, value, f"a list of {least if least == most else f'{least} to {most}'} values"
            )
        return lambda dice: [draw(dice / i) for i, draw in enumerate(draws)]

    return reader


def any_of(read: Reader) -> Reader:
    """For names: a list is a choice."""
    choice = with_choice(read)
    return lambda value, path: choice({"choice": value} if isinstance(value, list) else value, path)


REQUIRED = object()


def section(fields: Mapping[str, tuple[Reader, Any]]) -> Reader:
    """Each field has its reader and its default, which may be REQUIRED, or None to leave it out."""

    def reader(value: Any, path: str) -> Draw:
        if not isinstance(value, dict):
            refuse(path or "the recipe", value, "an object in { }")
        given = {key.strip().lower(): item for key, item in value.items()}
        if len(given) < len(value):
            raise RecipeError(f"{path or 'the recipe'} has a field twice, in different letter case")
        for key in given:
            if key not in fields:
                raise RecipeError(f"{path + ': ' if path else ''}{unknown('field', key, fields)}")
        draws = {}
        for key, (read, default) in fields.items():
            item = default if given.get(key) is None else given[key]
            inner = f"{path}.{key}" if path else key
            if item is REQUIRED:
                raise RecipeError(f"{inner} is missing")
            if item is not None:
                draws[key] = read(item, inner)
        return lambda dice: {key: draw(dice / key) for key, draw in draws.items()}

    return reader


def fields_of(message: Any, omit: Collection[str] = ()) -> dict[str, tuple[Reader, Any]]:
    """Those of a message's descriptor, with the limits that its proto declares."""
    return {
        field.name: (reader_of(field), None) for field in message.fields if field.name not in omit
    }


def reader_of(field: Any, ranged: bool = True) -> Reader:
    limits = field.GetOptions().Extensions[parameter_pb2.parameter]
    if field.message_type:  # The only ones are vectors.
        vector = list_of(reader_of(field.message_type.fields[0]), 3, 3)
        return list_of(vector, 1, limits.max_size) if is_repeated(field) else with_choice(vector)
    if field.enum_type:
        return any_of(word(enum_names(field.enum_type)))
    if field.type == FieldDescriptor.TYPE_BOOL:
        return with_choice(flag)
    if limits.color:
        return any_of(text("#[0-9a-fA-F]{6}", 'a colour as "#rrggbb"'))
    whole = field.type != FieldDescriptor.TYPE_DOUBLE
    return (number if ranged else constant)(limits.min, limits.max, whole)
