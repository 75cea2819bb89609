"""Watch, read by a client that was written from docs/streaming.md."""

import math
import struct
from collections.abc import Callable, Iterator
from typing import Any

import pytest
from grpc import StatusCode

from harness import Server, eventually, refusal

Start = Callable[..., Server]
SEGMENT = struct.Struct("<4I4B8f8h")
ORGAN = struct.Struct("<4I4B4f4hf")
PRUNE_TOP = {"prune_by_plane": {"point": {"z": 0.1}, "normal": {"z": 1}}}
WALL = {"add_obstacle": {"box": {"center": {"x": 2}, "size": {"x": 1, "y": 1, "z": 1}}}}
RECOLOUR = {"set_parameters": {"overrides": [{"path": "stem_styles.0.color", "value": "#ff0000"}]}}


def cut(table: bytes, size: int) -> Iterator[tuple[tuple[int, ...], bytes]]:
    for at in range(0, len(table), size):
        yield struct.unpack_from("<2I", table, at), table[at:][:size]


class Watcher:
    def __init__(self, server: Server, session_id: str, **options: Any) -> None:
        self.session_id, self.options = session_id, {"lod": "LEVEL_OF_DETAIL_LOW", **options}
        self.token = ""
        self.connect(server)

    def connect(self, server: Server) -> None:
        self.stream = server.stream(
            "Watch", session_id=self.session_id, resume_token=self.token, **self.options
        )

    def content(self) -> tuple[Any, ...]:
        return self.segments, self.organs, self.looks, self.obstacles, self.token

    def apply_next(self) -> Any:
        """Returns the frame's last message."""
        self.messages = []
        for reply in self.stream:
            self.messages += [reply.frame] if reply.HasField("frame") else []
            if self.messages and not self.messages[-1].more:
                break
        last = self.messages[-1]
        if last.keyframe:
            self.segments: dict[tuple[int, ...], bytes] = {}
            self.organs: dict[tuple[int, ...], bytes] = {}
            self.looks: dict[int, list[Any]] = {}
        for message in self.messages:
            for rows, removed, changed, size in (
                (self.segments, message.removed_segments, message.segments, last.segment_row_bytes),
                (self.organs, message.removed_organs, message.organs, last.organ_row_bytes),
            ):
                for key, _ in cut(removed, 8):
                    del rows[key]
                rows.update(cut(changed, size))
            for look in message.looks:
                self.looks.setdefault(look.id, []).append(look)
        for look_id in last.dropped_looks:
            del self.looks[look_id]
        if last.obstacles_changed:
            self.obstacles = [mesh for message in self.messages for mesh in message.obstacles]
        self.token = last.resume_token
        return last

    def catch_up(self, server: Server) -> int:
        """Returns how many frames it took."""
        present, frames = server.session(self.session_id), 1
        while self.apply_next().session != present:
            frames += 1
        return frames


def keyframe(server: Server, session_id: str, **options: Any) -> tuple[Any, ...]:
    fresh = Watcher(server, session_id, **options)
    assert fresh.apply_next().keyframe
    fresh.stream.cancel()
    return fresh.content()


def test_every_frame_applied_equals_a_fresh_keyframe(server: Server) -> None:
    plot = server.create(species="tomato", count=2)
    watcher = Watcher(server, plot)
    assert watcher.apply_next().durable
    server.call("Play", session_id=plot, playback={"days_per_second": 60, "until_age_days": 60})
    frames = [watcher.apply_next()]
    while frames[-1].session.HasField("playback"):
        frames.append(watcher.apply_next())
    assert len(frames) > 3 and not any(frame.keyframe for frame in frames)
    assert not all(frame.durable for frame in frames) and frames[-1].durable
    assert watcher.content() == keyframe(server, plot)

    add_maize = {"add_plants": {"planting": {"species": "maize"}}}
    remove = {"remove_plant": {"plant_id": 1}}
    for change in (PRUNE_TOP, None, WALL, RECOLOUR, add_maize, 9, remove):
        before = watcher.token
        if change is None:
            server.call("Undo", session_id=plot)
        elif isinstance(change, int):
            server.step(plot, change)
        else:
            server.edit(plot, change)
        watcher.catch_up(server)
        assert watcher.token != before and watcher.content() == keyframe(server, plot)
    for _ in range(5):
        server.call("Undo", session_id=plot)
    watcher.catch_up(server)
    assert watcher.token == frames[-1].resume_token
    assert watcher.content() == keyframe(server, plot)

    server.call("DeleteSession", session_id=plot)
    refusal(StatusCode.NOT_FOUND, watcher.apply_next)


def turned_x_axis(packed: tuple[int, ...]) -> tuple[float, ...]:
    x, y, z, w = (value / 32767 for value in packed)
    return 1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)


def test_rows_agree_with_get_plant_and_each_has_a_look(server: Server) -> None:
    plant = server.create(species="tomato", days=70)
    segments, organs, looks, _, _ = keyframe(server, plant)
    parts = list(server.parts(plant))
    assert len(parts) == len(segments) + len(organs)
    for part in parts:
        if (1, part.id) in segments:
            row = SEGMENT.unpack(segments[1, part.id])
            tip = row[12:15]
        else:
            row = ORGAN.unpack(organs[1, part.id])
            tip = tuple(at + row[11] * d for at, d in zip(row[8:11], turned_x_axis(row[12:16])))
            meshes = [mesh for piece in looks[row[3]] for mesh in piece.meshes]
            assert sum(mesh.variant == row[6] and row[5] in mesh.stages for mesh in meshes) == 1
        assert row[2] == (part.parent_id if part.HasField("parent_id") else 0xFFFFFFFF)
        assert row[4] == part.kind and looks[row[3]][0].material.color_png.startswith(b"\x89PNG")
        assert math.dist(row[8:11], (part.base.x, part.base.y, part.base.z)) < 1e-6
        assert math.dist(tip, (part.tip.x, part.tip.y, part.tip.z)) < 1e-4


def test_light_is_one_more_column_for_those_who_ask(server: Server) -> None:
    plot = server.create(count=2, days=20)
    plain, lit = Watcher(server, plot), Watcher(server, plot, light=True)
    assert (plain.apply_next().organ_row_bytes, lit.apply_next().organ_row_bytes) == (48, 52)
    assert {key: row[:48] for key, row in lit.organs.items()} == plain.organs

    def light() -> dict[tuple[int, ...], float]:
        return {key: struct.unpack_from("<f", row, 48)[0] for key, row in lit.organs.items()}

    told = {
        (reply.plant.id, part.id): part.light_mj_per_m2
        for reply in server.stream("GetPlant", session_id=plot)
        for part in reply.plant.parts
    }
    in_the_open = light()
    assert in_the_open == pytest.approx({key: told[key] for key in lit.organs})

    # A roof changes no plant, only its light.
    lit.stream.cancel()
    roof = {"center": {"z": 1}, "size": {"x": 6, "y": 6, "z": 0.1}}
    server.edit(plot, {"add_obstacle": {"box": roof}})
    lit.connect(server)
    assert not lit.apply_next().keyframe
    assert 0 < sum(light().values()) < sum(in_the_open.values()) / 2
    assert lit.content() == keyframe(server, plot, light=True)

    lit.token = plain.token
    lit.connect(server)
    assert lit.apply_next().keyframe


def test_a_plant_that_withers_gets_new_looks(server: Server) -> None:
    plant = server.create(species="maize", days=20)
    watcher = Watcher(server, plant)
    watcher.apply_next()

    def stem_textures() -> set[bytes]:
        looks = {SEGMENT.unpack(row)[3] for row in watcher.segments.values()}
        return {watcher.looks[look][0].material.color_png for look in looks}

    green = stem_textures()
    server.step(plant, 230)
    watcher.catch_up(server)
    assert stem_textures().isdisjoint(green)
    assert all(ORGAN.unpack(row)[3] in watcher.looks for row in watcher.organs.values())
    assert watcher.content() == keyframe(server, plant)


def test_frames_and_meshes_of_a_field_give_its_period(server: Server) -> None:
    scene = {"plantings": [{"species": "bean", "field": {"density_per_m2": 25}}]}
    field = server.call("CreateSession", scene=scene, days=10).session
    assert field.plot.size_x_m * field.plot.size_y_m * 25 == pytest.approx(field.measures.plants)
    assert Watcher(server, field.id, omit_looks=True).apply_next().session.plot == field.plot
    first, *rest = server.stream("GetMesh", session_id=field.id)
    assert first.session.plot == field.plot
    plants = {part.plant_id for reply in rest for part in reply.chunk.parts}
    assert len(plants) == field.measures.plants


def test_a_reconnect_resumes_with_changes_only(start: Start) -> None:
    server = start()
    plant = server.create(days=20)
    watcher = Watcher(server, plant)
    watcher.apply_next()
    watcher.stream.cancel()
    server.step(plant, 5)
    watcher.connect(server)
    assert not watcher.apply_next().keyframe
    assert watcher.content() == keyframe(server, plant)

    server.crash_and_restart()
    watcher.connect(server)
    resumed = watcher.apply_next()
    assert len(watcher.messages) == 1 and not resumed.keyframe and not resumed.segments

    watcher.token = "forgotten"
    watcher.connect(server)
    assert watcher.apply_next().keyframe


def test_a_watcher_that_stops_reading_skips_ahead_and_delays_nobody(server: Server) -> None:
    field = server.create(count=40, days=35)
    client = server.seen_by()
    # Or the client's window could grow, on loopback, until it held every frame.
    client.channel = client.connect(("grpc.http2.bdp_probe", 0))
    stalled = Watcher(client, field)
    stalled.apply_next()
    assert len([message for message in stalled.messages if message.segments]) > 1
    steps = 20
    for _ in range(steps):
        server.step(field, 0.25)
    assert stalled.catch_up(server) < steps
    assert stalled.content() == keyframe(server, field)
    stalled.stream.cancel()


def test_watchers_are_counted_and_capped(start: Start) -> None:
    server = start("--max-watchers", "1")
    plant = server.create()
    first = Watcher(server, plant, omit_looks=True)
    assert not first.apply_next().looks and not first.looks
    refusal(StatusCode.RESOURCE_EXHAUSTED, Watcher(server, plant).apply_next)
    first.stream.cancel()
    eventually(lambda: server.metric("sapwood_watchers") == 0)
    last = Watcher(server, plant)
    last.apply_next()
    server.process.terminate()
    refusal(StatusCode.UNAVAILABLE, last.apply_next)
    assert server.process.wait() == 0


@pytest.mark.parametrize("rate", [-1, "NaN"])
def test_a_bad_frame_rate_is_refused(server: Server, rate: Any) -> None:
    watcher = Watcher(server, server.create(), max_frames_per_second=rate)
    assert "max_frames_per_second" in refusal(StatusCode.INVALID_ARGUMENT, watcher.apply_next)
