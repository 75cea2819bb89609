import os
import sys
from collections.abc import Iterator

import pytest

from harness import BIN, ROOT, Server

SOURCE = str(ROOT / "clients/python/src")
sys.path.insert(0, SOURCE)
os.environ["SAPWOOD_BIN"] = str(BIN)
for name in ("SAPWOOD_SERVER", "SAPWOOD_TOKEN", "SAPWOOD_CA_FILE"):
    os.environ.pop(name, None)

import sapwood  # noqa: E402


@pytest.fixture(scope="session")
def client(server: Server) -> Iterator[sapwood.Client]:
    with sapwood.Client(server.address) as connected:
        yield connected
