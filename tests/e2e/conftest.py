from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pytest

from harness import ANN, BOB, OPS, Server


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """Shared by the tests that leave it running."""
    shared = Server(tmp_path_factory.mktemp("data"))
    yield shared
    shared.kill()


@pytest.fixture
def start(tmp_path: Path) -> Iterator[Callable[..., Server]]:
    """Starts servers of the test's own, with the given flags."""
    servers: list[Server] = []

    def start_one(*flags: str, launcher: Sequence[str] = ()) -> Server:
        servers.append(Server(tmp_path / f"data{len(servers)}", *flags, launcher=launcher))
        return servers[-1]

    yield start_one
    for started in servers:
        started.kill()


@pytest.fixture
def tokens(tmp_path: Path) -> Path:
    path = tmp_path / "tokens"
    path.write_text(f"# name token\nann {ANN}\nbob {BOB}\n\nops {OPS} admin  # backups\n")
    return path
