"""Plain Python values as messages, with the short forms that scene files have."""

import difflib
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from sapwood.errors import InvalidArgument
from sapwood.v1 import parameter_pb2

M = TypeVar("M", bound=Message)


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Says that `name` is not one of `known`, and what might have been meant."""
    names = list(known)
    near = difflib.get_close_matches(str(name).lower(), names, 1)
    hint = f"did you mean {near[0]!r}?" if near else f"allowed: {', '.join(names)}"
    return f"unknown {what} {name!r}; {hint}"


def enum_names(enum: Any) -> dict[str, int]:
    """Such as "top_down" for CAMERA_VIEW_TOP_DOWN. The unspecified value is left out."""
    prefix = len(enum.values[0].name) - len("UNSPECIFIED")
    return {value.name[prefix:].lower(): value.number for value in enum.values[1:]}


def is_repeated(field: Any) -> bool:
    if hasattr(field, "is_repeated"):  # From protobuf 6, which deprecates `label`.
        return bool(field.is_repeated)
    return bool(field.label == FieldDescriptor.LABEL_REPEATED)


def build(kind: type[M], /, **fields: Any) -> M:
    """A message with these fields. One that is None is left unset."""
    message: M = kind()
    _fill(message, fields, "")
    return message


def _fill(message: Any, value: Any, path: str) -> None:
    descriptor = message.DESCRIPTOR
    if isinstance(value, Message) and value.DESCRIPTOR is descriptor:
        message.MergeFrom(value)
        return
    if value is True:
        value = {}
    elif descriptor.name == "Number" and isinstance(value, numbers.Real):
        value = {"constant": value}
    elif descriptor.GetOptions().Extensions[parameter_pb2.tuple] and _is_list(value):
        if len(value) > len(descriptor.fields):
            raise InvalidArgument(
                f"{path} has {len(value)} values, but {len(descriptor.fields)} fit"
            )
        value = {field.name: item for field, item in zip(descriptor.fields, value)}
    if not isinstance(value, Mapping):
        raise InvalidArgument(f"{path} is {value!r}; it must be a dict or a {descriptor.name}")
    for name, item in value.items():
        inner = f"{path}.{name}" if path else name
        if name not in descriptor.fields_by_name:
            problem = unknown("field", name, descriptor.fields_by_name)
            raise InvalidArgument(f"{path}: {problem}" if path else problem)
        if item is not None:
            _set(message, descriptor.fields_by_name[name], item, inner)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def _set(message: Any, field: Any, value: Any, path: str) -> None:
    target = getattr(message, field.name)
    if is_repeated(field) and not _is_list(value):
        raise InvalidArgument(f"{path} is {value!r}; it must be a list")
    if field.message_type and is_repeated(field):
        for index, item in enumerate(value):
            _fill(target.add(), item, f"{path}[{index}]")
    elif field.message_type:
        if value is not False:
            target.SetInParent()
            _fill(target, value, path)
    else:
        try:
            if is_repeated(field):
                items = value.ravel().tolist() if hasattr(value, "ravel") else value
                target.extend(_scalar(field, item, path) for item in items)
            else:
                setattr(message, field.name, _scalar(field, value, path))
        except InvalidArgument:
            raise
        except (TypeError, ValueError) as error:
            raise InvalidArgument(f"{path} cannot be {value!r}: {error}") from None


def _scalar(field: Any, value: Any, path: str) -> Any:
    if not field.enum_type or not isinstance(value, str):
        return value.item() if hasattr(value, "item") else value
    if value in field.enum_type.values_by_name:
        return field.enum_type.values_by_name[value].number
    names = enum_names(field.enum_type)
    name = value.lower().replace("-", "_")
    if name not in names:
        raise InvalidArgument(f"{path}: {unknown('value', value, names)}")
    return names[name]
