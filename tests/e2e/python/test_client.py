"""The package `sapwood` against real servers."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import psutil
import pytest

import geometry
import sapwood
from harness import ANN, SERVICE, make_certificate


def private_server_of(client):
    [server] = [
        each
        for each in psutil.Process().children()
        if f"--listen={client.address}" in each.cmdline()
    ]
    return server


@pytest.fixture
def relay(server):
    """Passes calls on to a real server, notes their headers, and can lose the replies to some."""

    class Relay(grpc.GenericRpcHandler):
        headers = []
        lose = []

        def service(self, call):
            def forward(request, context):
                self.headers.append(dict(call.invocation_metadata))
                try:
                    replies = list(server.channel.unary_stream(call.method)(request))
                except grpc.RpcError as error:
                    context.abort(error.code(), error.details())
                if (method := call.method.removeprefix(f"/{SERVICE}/")) in self.lose:
                    self.lose.remove(method)
                    context.abort(grpc.StatusCode.UNAVAILABLE, "the reply was lost")
                yield from replies

            return grpc.unary_stream_rpc_method_handler(forward)

        def listen(self):
            self.front = grpc.server(ThreadPoolExecutor(2), [self])
            port = self.front.add_insecure_port("127.0.0.1:0")
            self.front.start()
            return f"127.0.0.1:{port}"

    relay = Relay()
    yield relay
    relay.front.stop(0)


def test_a_private_server_comes_back_after_a_crash_and_leaves_nothing():
    with sapwood.Client() as client:
        session = client.create_session("Bean", days=10)
        os.kill(private_server_of(client).pid, signal.SIGKILL)
        session.step(5)
        assert session.age_days == 15
        server = private_server_of(client)
    assert (
        not server.is_running() and not Path(client.address.removeprefix("unix:")).parent.exists()
    )
    with pytest.raises(sapwood.FailedPrecondition, match="closed"):
        session.refresh()


def test_sessions_in_a_data_folder_outlive_the_client(tmp_path, server):
    with sapwood.Client(data=tmp_path) as client:
        with client.create_session("bean", keep=True) as kept, kept.fork():
            assert len(list(client.list_sessions())) == 2
    with sapwood.Client(data=tmp_path) as client:
        with client.session(kept.id):
            pass
        assert [each.id for each in client.list_sessions()] == [kept.id]
    with sapwood.Client(data=server.data) as joined:
        assert joined.address == server.address


def test_errors_carry_the_servers_message(client, monkeypatch, tmp_path):
    with pytest.raises(sapwood.NotFound, match="tomatoe.*tomato"):
        client.create_session("tomatoe")
    with client.create_session("bean") as session:
        with pytest.raises(ValueError, match="sun.cloud is 3"):
            session.render(sun={"cloud": 3})
        with pytest.raises(sapwood.InvalidArgument, match="did you mean 'top_down'"):
            session.render(camera={"view": "topdown"})
        with pytest.raises(sapwood.InvalidArgument, match="options.width cannot be 'wide'"):
            session.render(width="wide")
        with pytest.raises(sapwood.Aborted):
            session.step(1, expected_revision=7)
        with pytest.raises(sapwood.NotFound):
            session.export(tmp_path / "bean.obj", mesh={"plant_ids": [9]})
    assert not list(tmp_path.iterdir())
    with pytest.raises(sapwood.Unavailable, match="no sapwood-server answers at unix:"):
        sapwood.Client(f"unix:{tmp_path}/none", retry_for=0.1).info()
    monkeypatch.setenv("SAPWOOD_BIN", "")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("sys.executable", str(tmp_path / "python"))
    with pytest.raises(sapwood.FailedPrecondition, match="SAPWOOD_BIN"):
        sapwood.Client()


def test_a_change_whose_reply_is_lost_is_applied_once(relay, client):
    before = len(list(client.list_sessions()))
    relay.lose += ["CreateSession", "Step", "Step", "Edit", "Undo", "DeleteSession"]
    with sapwood.Client(relay.listen()) as flaky, flaky.create_session("bean") as session:
        session.step(10)
        session.edit({"add_plants": {"planting": {"species": "bean", "position": np.ones(3)}}})
        assert session.measures.plants == 2
        session.undo()
        assert (session.refresh().revision, session.age_days, session.measures.plants) == (4, 10, 1)
    assert not relay.lose and len(list(client.list_sessions())) == before


def test_requests_carry_the_headers_that_a_proxy_routes_by(relay):
    relay.lose.append("CreateSession")
    with sapwood.Client(relay.listen()) as client, client.create_session("bean") as session:
        session.step(1)
    assert [each.get("sapwood-session") for each in relay.headers] == [None] * 2 + [session.id] * 2
    first, again, step, delete = (each.get("sapwood-request") for each in relay.headers)
    assert first == again != step and delete is None


def test_tls_and_tokens(start, tmp_path, monkeypatch):
    certificate = make_certificate(tmp_path)
    (tmp_path / "tokens").write_text(f"ann {ANN}\n")
    server = start(
        f"--tokens={tmp_path}/tokens", f"--tls-cert={certificate}", f"--tls-key={tmp_path}/tls.key"
    )
    with pytest.raises(sapwood.Unavailable):
        sapwood.Client(server.address, tls=True, token=ANN, retry_for=0).info()
    with pytest.raises(sapwood.Unauthenticated, match="SAPWOOD_TOKEN"):
        sapwood.Client(server.address, ca_file=certificate).info()
    monkeypatch.setenv("SAPWOOD_SERVER", server.address)
    monkeypatch.setenv("SAPWOOD_TOKEN", ANN + "\n")
    monkeypatch.setenv("SAPWOOD_CA_FILE", str(certificate))
    with sapwood.Client() as client:
        assert client.info().caller == "ann"


def test_meshes_plants_and_files_agree(client, tmp_path, tmp_path_factory):
    scene = tmp_path_factory.mktemp("scene") / "beans.json"
    scene.write_text('{"plantings": [{"species": "bean", "grid": {"count": 9}}]}')
    with client.create_session(scene, days=30) as session:
        mesh, plants = session.mesh(), session.plants()
        [ply] = session.export(tmp_path / "field.PLY")
        others = session.export(tmp_path / "my field.obj", mesh={"lod": "low", "plant_ids": [3]})
    triangles, faces = geometry.read_ply_mesh(ply.read_bytes())
    assert len(mesh.triangles) > 100_000  # Several chunks.
    assert (mesh.positions[mesh.triangles] == triangles).all()
    assert (mesh.part_ids == faces["part"]).all() and (mesh.kinds == faces["kind"]).all()
    assert {plant.id for plant in plants} == set(mesh.plant_ids)
    assert others[0].name == "my field.obj" and sorted(tmp_path.iterdir()) == sorted([ply, *others])


def test_generate_and_a_saved_session_give_the_same_as_a_session(client, tmp_path, monkeypatch):
    monkeypatch.setattr("sapwood.client.UPLOAD_BYTES", 1000)
    picture = {"width": 32, "height": 32, "seed": 3, "labels": True}
    made = client.generate("bean", days=20, seed=4, exports=["csv"], render=picture)
    with client.create_session("bean", seed=4) as session:
        assert [progress.fraction for progress in session.steps(20)][-1] == 1
        session.save(tmp_path / "bean.sapwood")
    with client.load_session(tmp_path / "bean.sapwood") as loaded:
        assert loaded.export(tmp_path / "bean.csv")[0].read_bytes() == made.exports[0]["plant.csv"]
        assert (loaded.render(**picture).rgb == made.picture.rgb).all()
        assert loaded.measures == made.summary.measures
    assert made.picture._repr_png_().startswith(b"\x89PNG")


def test_closing_the_progress_cancels_the_step(client):
    with client.create_session("oak") as session:
        steps = session.steps(365 * 80)
        assert 0 < next(steps).fraction < 1
        steps.close()
        session.step(1)
        assert session.age_days == 1


def test_soil_comes_as_arrays_by_height(client):
    with client.create_session({"plantings": [{"species": "bean"}], "soil": {}}) as session:
        soil, level = session.soil(), session.soil(fields=["water"], z_m=-0.1)
    block = soil.block
    assert soil.fields["water"].shape == (block.cells_z, block.cells_y, block.cells_x)
    layer = int((-0.1 - block.corner.z) / block.cell_size_m)
    assert (level.fields["water"][0] == soil.fields["water"][layer]).all()


def test_watch_follows_growth_and_pruning_across_a_restart(start):
    server = start()
    with sapwood.Client(server.address) as client, client.create_session(
        "bean", days=15
    ) as session:
        frames = session.watch()
        first = next(frames)
        server.crash_and_restart("--listen", server.address)
        session.step(10)
        session.edit({"prune": {"plant_id": 1, "part_id": first.organs["part_id"][-1]}})
        last = next(frame for frame in frames if frame.session.revision == 3)
        frames.close()
        parts = {part.id: part for part in session.plants()[0].parts}
    assert len(last.organs) > len(first.organs)
    assert sorted([*last.segments["part_id"], *last.organs["part_id"]]) == sorted(parts)
    for row in last.organs:
        base = parts[row["part_id"]].base
        assert row["position"] == pytest.approx([base.x, base.y, base.z], abs=1e-6)
