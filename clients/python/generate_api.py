"""Writes the package sapwood.v1 from the protos."""

import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROTOS = HERE.parents[1] / "proto"


def compiler() -> list[str]:
    """The system's protoc if it can write type stubs, else that of grpcio-tools."""
    if protoc := shutil.which("protoc"):
        if "--pyi_out" in subprocess.run([protoc, "--help"], capture_output=True, text=True).stdout:
            return [protoc]
    return [sys.executable, "-m", "grpc_tools.protoc"]


def main() -> None:
    source = HERE / "src"
    package = source / "sapwood/v1"
    package.mkdir(exist_ok=True)
    files = sorted(str(path) for path in PROTOS.glob("sapwood/v1/*.proto"))
    outputs = [f"--python_out={source}", f"--pyi_out={source}"]
    subprocess.run([*compiler(), f"-I{PROTOS}", *outputs, *files], check=True)
    (package / "__init__.py").write_text('"""The messages of the API, made from the protos."""\n')


if __name__ == "__main__":
    main()
