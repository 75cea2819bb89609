"""Writes docs/parameters.md from the options in the protos; with --check, fails if it is stale."""

import pathlib
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/parameters.md"
SECTIONS = {
    "species": "Species",
    "physiology": "Physiology",
    "phytomer": "The phytomer model",
    "tree": "The tree model",
    "roots": "Roots and the rhizomorph model",
    "climber": "Climbers",
    "appearance": "Organs and stems",
    "scene": "Scenes",
    "shape": "Obstacles and attraction points",
    "soil": "Soil and weather",
    "physics": "Wilting and bending",
}
INTRODUCTION = """# Parameters

Each parameter is declared once, in `proto/sapwood/v1/`; `tools/parameter_tables.py` makes this page
from there. A *draw* may be a constant or a distribution; see [species.md](species.md#numbers).
"""


def load_protos() -> tuple[dict[str, Any], Any]:
    """The file descriptors by section, and the option that holds a parameter's description."""
    with tempfile.TemporaryDirectory() as folder:
        files = [str(path) for path in (ROOT / "proto/sapwood/v1").glob("*.proto")]
        subprocess.run(["protoc", f"-I{ROOT}/proto", f"--python_out={folder}", *files], check=True)
        sys.path.insert(0, folder)
        modules = {
            name: __import__(f"sapwood.v1.{name}_pb2", fromlist=["DESCRIPTOR"])
            for name in ["parameter", *SECTIONS]
        }
    return {name: modules[name].DESCRIPTOR for name in SECTIONS}, modules["parameter"].parameter


def allowed(field: Any, option: Any) -> str:
    kind = field.message_type.name if field.message_type else ""
    words = ["list of"] if field.label == field.LABEL_REPEATED else []
    if kind == "Number":
        words.append("draw,")
    elif kind:
        words.append(f"`{kind}`")
    elif field.type in (field.TYPE_STRING, field.TYPE_BYTES):
        words.append("colour" if option.color else "text")
    elif field.type == field.TYPE_BOOL:
        words.append("true or false")
    if option.HasField("max"):
        words.append(f"{option.min:.10g} to {option.max:.10g} {option.unit}")
    return " ".join(words).strip(" ,")


def table(message: Any, extension: Any) -> Iterator[str]:
    options = [(field, field.GetOptions().Extensions[extension]) for field in message.fields]
    described = [(field, option) for field, option in options if option.help]
    if not described:
        return
    yield f"\n### {message.name}\n\n| Name | Allowed | Default | Meaning |\n|---|---|---|---|"
    for field, option in described:
        preset = re.sub(r"^(.+)$", r"`\1`", option.preset if option.preset != "{}" else "")
        yield f"| `{field.name}` | {allowed(field, option)} | {preset} | {option.help} |"


def main() -> int:
    files, extension = load_protos()
    lines = [INTRODUCTION.rstrip()]
    for name, title in SECTIONS.items():
        lines.append(f"\n## {title}")
        for message in files[name].message_types_by_name.values():
            lines.extend(table(message, extension))
    text = "\n".join(lines) + "\n"
    if "--check" not in sys.argv:
        PAGE.write_text(text)
    elif PAGE.read_text() != text:
        print("docs/parameters.md is stale: run /usr/bin/python3 tools/parameter_tables.py")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
