"""docs/tutorial.md, as a user runs it: with the package installed, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

from harness import ROOT

# Debian's packages stand in for those that pip would fetch.
OFFLINE = [
    "--quiet",
    "--no-index",
    "--no-build-isolation",
    "--no-cache-dir",
    "--disable-pip-version-check",
]


def tutorial_script():
    """Its Python and shell blocks, in order, as one program."""
    lines = ["import subprocess"]
    page = (ROOT / "docs/tutorial.md").read_text()
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", page, re.M | re.S):
        lines.append(
            code if language == "python" else f"subprocess.check_call(['sh', '-ec', {code!r}])"
        )
    return "\n".join(lines)


@pytest.fixture
def repository(tmp_path):
    """The files as they now are, in a repository that has nothing generated."""
    copy = tmp_path / "repository"
    for folder in "proto", "clients/python":
        shutil.copytree(ROOT / folder, copy / folder)
    git = [
        "git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@localhost",
        "-c",
        "commit.gpgsign=false",
    ]
    for words in ["init"], ["add", "."], ["commit", "-m", "Test"], ["clean", "-dfx"]:
        subprocess.run(git + words, cwd=copy, check=True, capture_output=True)
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_tutorial_runs_from_an_install(tmp_path, repository, source):
    package = f"git+{repository.as_uri()}#subdirectory=clients/python"
    if source == "wheel":
        build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
        subprocess.run([sys.executable, "-c", build], cwd=repository / "clients/python", check=True)
        [package] = repository.glob("clients/python/dist/sapwood-*-py3-none-any.whl")
    venv.create(tmp_path / "venv", system_site_packages=True, symlinks=True)
    python = tmp_path / "venv/bin/python"
    subprocess.run([python, "-m", "pip", "install", *OFFLINE, "--no-compile", package], check=True)
    shutil.rmtree(repository)
    assert list(tmp_path.glob("venv/lib/*/site-packages/sapwood/py.typed"))

    work = tmp_path / "work"
    work.mkdir()
    environment = os.environ | {"PATH": f"{python.parent}:{os.environ['PATH']}", "PYTHONPATH": ""}
    subprocess.run([python, "-c", tutorial_script()], cwd=work, env=environment, check=True)
    assert len(list(work.glob("beans/images/*"))) == 4
    for name in "tomato.glb", "beans/coco.json", "beans/data.yaml", "beans/contact-sheet.jpg":
        assert (work / name).stat().st_size > 0
