"""`sapwood session move` never deletes what it has not copied."""

from collections.abc import Callable

from grpc import StatusCode

from command import report
from harness import Server, refusal, scene


def nightly(server: Server, species: str) -> str:
    return server.call("CreateSession", scene=scene(species), request_id="nightly").session.id


def saved(server: Server, session_id: str) -> bytes:
    return b"".join(part.data for part in server.stream("SaveSession", session_id=session_id))


def test_sessions_that_share_an_id_each_arrive(start: Callable[..., Server]) -> None:
    here, there = start("--name", "here"), start("--name", "there")
    moved = []
    for species in ("bean", "maize", "bean"):
        made = nightly(here, species)
        file = saved(here, made)
        move = ["session", "move", made, "--server", here.address, "--to", there.address]
        moved.append(report(*move)["id"])
        assert saved(there, moved[-1]) == file
        there.step(moved[-1], 5)
    assert [there.session(one).species for one in moved] == [["bean"], ["maize"], ["bean"]]
    assert len(set(moved)) == 3 and not here.call("ListSessions").sessions


def test_a_request_id_stands_for_the_uploaded_file(start: Callable[..., Server]) -> None:
    server = start()
    bean, maize = (saved(server, server.create(species=name)) for name in ("bean", "maize"))

    def upload(file: bytes) -> str:
        return server.call("Upload", size=len(file), data=file).upload_id

    def load(**file: object) -> str:
        return server.call("LoadSession", request_id="once", **file).session.id

    first = upload(bean)
    made = load(upload_id=first)
    assert load(upload_id=upload(bean)) == load(content=bean) == made
    refusal(StatusCode.ALREADY_EXISTS, lambda: load(upload_id=upload(maize)))
    lost = upload(maize)
    server.crash_and_restart()
    assert load(upload_id=first) == made
    refusal(StatusCode.NOT_FOUND, lambda: load(upload_id=lost))


def test_a_deletion_spares_a_later_session_with_the_same_id(start: Callable[..., Server]) -> None:
    server = start()
    first = server.session(nightly(server, "bean"))
    time = first.create_time.ToJsonString()

    def delete() -> None:
        server.call("DeleteSession", session_id=first.id, expected_create_time=time)

    delete()
    assert nightly(server, "maize") == first.id
    refusal(StatusCode.ABORTED, delete)
    assert server.session(first.id).species == ["maize"]
