"""The choice of back end, with any GPU hidden."""

import json
import subprocess
import urllib.request
from pathlib import Path

import pytest
from harness import BIN, Server, failure_to_start


@pytest.fixture(autouse=True)
def hide_devices(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")


def test_cuda_fails_with_the_reason() -> None:
    message = failure_to_start("--stateless", "--backend", "cuda")
    assert "no usable CUDA device: " in message or "without the CUDA toolkit" in message
    command = [BIN / "sapwood", "grow", "bean", "--backend", "cuda"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode != 0
    assert message.split("--backend")[1] in result.stderr


def test_auto_takes_the_cpu_and_says_so(tmp_path: Path) -> None:
    server = Server(tmp_path)
    try:
        assert server.call("GetServerInfo").backend == "cpu"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b'backend="cpu"' in direct.open(server.url.rstrip("/") + "/metrics").read()
        lines = map(json.loads, server.log_file.read_text().splitlines())
        ready = next(line for line in lines if "backend" in line)
        assert ready["backend"] == "cpu"
        assert "CUDA" in ready["device"]
    finally:
        server.kill()
