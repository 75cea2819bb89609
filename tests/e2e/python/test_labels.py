"""Render's labels, against the exported mesh and closed forms."""

import numpy as np
import pytest

import geometry
import sapwood
from sapwood import Kind
from sapwood.v1 import labels_pb2

SMALL = {"width": 96, "height": 72, "samples": 1}
# Large enough that its organs are instances in the ray tracer, and away from the origin.
ROW = {"species": "tomato", "position": [30, -20, 0], "rows": {"rows": 1, "plants_per_row": 2}}
# A slab 1 m square, whose top is 1 m above the ground.
SLAB = {"box": {"center": [0, 0, 0.995], "size": [1, 1, 0.01]}}


@pytest.fixture(scope="module")
def tomatoes(client):
    with client.create_session({"seed": 5, "plantings": [ROW]}, days=75) as session:
        yield session


@pytest.fixture(scope="module")
def bean(client):
    with client.create_session("bean", days=25) as session:
        yield session


@pytest.fixture(scope="module")
def picture(tomatoes):
    camera = {"azimuth_deg": -25, "zoom": 1.5, "roll_deg": 10, "aperture_m": 0.02}
    return tomatoes.render(**SMALL, camera=camera, seed=1, labels={"points": True})


@pytest.fixture(scope="module")
def mesh(tomatoes, tmp_path_factory):
    [path] = tomatoes.export(tmp_path_factory.mktemp("mesh") / "row.ply")
    return geometry.read_ply_mesh(path.read_bytes())


def test_each_box_is_its_masks_bounds_and_each_id_is_in_the_table(picture):
    for mask, table in (picture.part_mask, picture.parts), (picture.plant_mask, picture.plants):
        assert set(np.unique(mask)) == {0, *table}
        for value, label in table.items():
            cover = label.coverage
            assert [cover.x, cover.y, cover.width, cover.height] == geometry.bounds(mask == value)
            assert cover.pixels == (mask == value).sum()
    for instance, part in picture.parts.items():
        assert set(picture.semantic[picture.part_mask == instance]) == {part.kind}
        assert set(picture.plant_mask[picture.part_mask == instance]) == {part.plant_id}
    assert {Kind.LEAF, Kind.FRUIT, Kind.STEM, Kind.GROUND} <= set(np.unique(picture.semantic))


def test_depth_lands_on_the_exported_part_and_on_the_ground(picture, mesh):
    world = geometry.unproject(picture.depth, picture.intrinsics, picture.world_to_camera)
    shown = picture.part_mask > 0
    parts = np.array([0] + [part.part_id for part in picture.labels.parts])[picture.part_mask]
    assert shown.sum() > 2000
    assert (
        geometry.worst_distance(world[shown], picture.plant_mask[shown], parts[shown], mesh) < 1e-4
    )
    near_ground = (picture.semantic == Kind.GROUND) & (picture.depth < 50)
    assert np.abs(world[near_ground][:, 2]).max() < 1e-4
    np.testing.assert_allclose(picture.unproject()[shown], world[shown], atol=1e-4)


def test_normals_are_of_unit_length_and_face_the_camera(picture):
    met = picture.semantic != Kind.SKY
    eye = np.linalg.inv(picture.world_to_camera)[:3, 3]
    np.testing.assert_allclose(np.linalg.norm(picture.normals[met], axis=-1), 1, atol=1e-4)
    assert ((eye - picture.unproject()[met]) * picture.normals[met]).sum(-1).min() > -1e-4
    assert (picture.normals[picture.semantic == Kind.GROUND] == [0, 0, 1]).all()


def test_visible_fractions_match_the_parts_drawn_alone(picture, mesh):
    triangles, faces = mesh
    leaves = [part for part in picture.labels.parts if part.kind == Kind.LEAF]
    leaves.sort(key=lambda part: -part.coverage.pixels / part.coverage.visible_fraction)
    for part in leaves[:6]:
        own = triangles[(faces["plant"] == part.plant_id) & (faces["part"] == part.part_id)]
        flat = geometry.project(own, picture.intrinsics, picture.world_to_camera)
        alone = np.any([geometry.fill(corners, 72, 96) for corners in flat], axis=0)
        assert part.coverage.pixels / part.coverage.visible_fraction == pytest.approx(
            alone.sum(), abs=1
        )
        assert part.coverage.truncated == (alone.sum() > alone[1:-1, 1:-1].sum())
    assert min(part.coverage.visible_fraction for part in leaves) < 0.3


def test_a_plants_visible_fraction_matches_a_picture_of_it_alone(tomatoes):
    camera = {"position": [32.5, -20.3, 0.8], "target": [30, -20, 0.4]}
    behind = tomatoes.render(**SMALL, camera=camera, labels=True).plants[1].coverage
    alone = tomatoes.render(**SMALL, camera=camera, labels=True, mesh={"plant_ids": [1]}).plants[1]
    assert alone.coverage.visible_fraction == 1 and behind.visible_fraction < 0.7
    assert behind.visible_fraction == pytest.approx(
        behind.pixels / alone.coverage.pixels, abs=0.005
    )


def test_keypoints_are_the_parts_ends_as_the_camera_sees_them(picture, tomatoes, mesh):
    def place(vector):
        return np.array([vector.x, vector.y, vector.z])

    described = {(plant.id, part.id): part for plant in tomatoes.plants() for part in plant.parts}
    states = set()
    for label in picture.labels.parts:
        part = described[label.plant_id, label.part_id]
        assert (label.kind, label.maturity, label.base.position) == (
            part.kind,
            part.maturity,
            part.base,
        )
        for point in label.base, label.tip:
            x, y = geometry.project(
                place(point.position), picture.intrinsics, picture.world_to_camera
            )
            assert (point.x, point.y) == pytest.approx((x, y), abs=0.01)
            inside = -0.5 <= point.x < 95.5 and -0.5 <= point.y < 71.5
            assert inside == (point.visibility != labels_pb2.VISIBILITY_OUTSIDE)
            states.add(point.visibility)
    assert len(states) == 3
    leaves = [part for part in picture.labels.parts if part.kind == Kind.LEAF][:20]
    tips = np.array([place(leaf.tip.position) for leaf in leaves])
    ids = np.array([(leaf.plant_id, leaf.part_id) for leaf in leaves])
    assert geometry.worst_distance(tips, ids[:, 0], ids[:, 1], mesh) < 1e-4


def test_an_obstacle_hides_keypoints_and_has_a_kind_of_its_own(client):
    scene = {"plantings": [{"species": "bean"}], "obstacles": [SLAB]}
    with client.create_session(scene, days=12) as session, pytest.warns(sapwood.ServerWarning):
        above = {"view": "top_down", "distance_m": 5, "target": [0, 0, 0], "fov_deg": 90}
        hidden = session.render(width=80, height=80, samples=1, camera=above, labels=True)
        open_view = session.render(**SMALL, camera={"elevation_deg": 5}, labels=True)
    # With a right angle of view, a metre at 4 m is 10 pixels.
    assert geometry.bounds(hidden.semantic == Kind.OBSTACLE) == [35, 35, 10, 10]
    np.testing.assert_allclose(hidden.depth, np.where(hidden.semantic == Kind.GROUND, 5, 4), 1e-5)
    np.testing.assert_allclose(hidden.intrinsics, [[40, 0, 39.5], [0, 40, 39.5], [0, 0, 1]], 1e-6)
    down = [[1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 5], [0, 0, 0, 1]]
    np.testing.assert_allclose(hidden.world_to_camera, down, atol=1e-5)
    assert hidden.plants[1].coverage.pixels == 0 and not hidden.parts
    assert hidden.plants[1].base.visibility == labels_pb2.VISIBILITY_HIDDEN
    assert open_view.plants[1].base.visibility == labels_pb2.VISIBILITY_VISIBLE


def test_a_row_side_camera_fits_the_height_and_can_frame_one_plant(client):
    row = {"species": "maize", "rows": {"rows": 1, "plants_per_row": 15}}
    with client.create_session({"plantings": [row]}, days=25) as session:
        side = session.render(**SMALL, camera={"view": "row_side"}, labels=True)
        one = session.render(**SMALL, camera={"plant_ids": [2]}, labels=True).plants[2].coverage
        with pytest.raises(sapwood.NotFound, match="camera.plant_ids holds 16"):
            session.render(**SMALL, camera={"plant_ids": [16]})
    assert geometry.bounds(side.plant_mask)[3] > 50 and side.plants[1].coverage.pixels == 0
    assert not one.truncated and max(one.width / 96, one.height / 72) > 0.7


def test_a_seed_changes_the_look_but_no_label_and_leaves_what_is_set(bean):
    def taken(seed):
        return bean.render(**SMALL, seed=seed, sun={"cloud": 0.4}, labels=True)

    first, second = taken(1), taken(2)
    assert first.files == taken(1).files
    assert np.abs(first.rgb.astype(int) - second.rgb).mean() > 5
    assert (first.part_mask == second.part_mask).all() and (first.depth == second.depth).all()
    suns = first.labels.options.sun, second.labels.options.sun
    assert suns[0].azimuth_deg != suns[1].azimuth_deg and suns[0].cloud == suns[1].cloud == 0.4


def test_colour_and_labels_line_up(bean):
    shot = bean.render(width=96, height=72, camera={"elevation_deg": 60}, labels=True)
    green = shot.rgb[..., 1] > shot.rgb[..., 0]

    def agreement(down, across):
        return (np.roll(shot.plant_mask > 0, (down, across), (0, 1)) == green).mean()

    assert agreement(0, 0) > max(
        0.95, *(agreement(*by) for by in [(0, 1), (1, 0), (0, -1), (-1, 0)])
    )


def test_a_depth_cameras_points_are_its_pixels(picture):
    within = (
        np.linalg.norm(picture.unproject() - np.linalg.inv(picture.world_to_camera)[:3, 3], axis=-1)
        <= 30
    )
    np.testing.assert_allclose(picture.points["position"], picture.unproject()[within], atol=1e-3)
    assert (picture.points["kind"] == picture.semantic[within]).all()
    assert (picture.points["color"] == picture.rgb[within]).all()


def test_a_scanner_sees_all_sides_with_the_noise_that_was_asked_for(bean, tmp_path):
    def scanned(**options):
        scan = {"stations": [[1, 0, 0.5], [-1, 0, 0.5], [0, 0, 1]], "step_deg": 1, **options}
        return bean.render(width=8, height=8, labels={"points": scan}).points

    exact, noisy = scanned(omit_ground=True), scanned(omit_ground=True, noise_m=0.004)
    mesh = geometry.read_ply_mesh(bean.export(tmp_path / "bean.ply")[0].read_bytes())
    some = exact[::10]
    assert geometry.worst_distance(some["position"], some["plant_id"], some["part_id"], mesh) < 1e-4
    extent = np.ptp(mesh[0].reshape(-1, 3), axis=0)
    np.testing.assert_allclose(np.ptp(exact["position"], axis=0), extent, atol=0.04)
    errors = np.linalg.norm(noisy["position"] - exact["position"], axis=1)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(0.004, rel=0.1)
    assert 0 < len(scanned(omit_ground=True, max_incidence_deg=30)) < 0.8 * len(exact)
    assert Kind.GROUND in scanned()["kind"] and len(scanned(max_range_m=0.1)) == 0
    with pytest.raises(sapwood.ResourceExhausted, match="step_deg is 0.001"):
        scanned(step_deg=0.001)


def test_labels_are_refused_past_their_limit_and_absent_unless_asked_for(bean):
    with pytest.raises(sapwood.ResourceExhausted, match="pixels are allowed with labels"):
        bean.render(width=8000, height=8000, labels=True)
    with pytest.raises(sapwood.FailedPrecondition, match="labels=True"):
        bean.render(**SMALL).depth
    assert "normals.npy" not in bean.render(**SMALL, labels={"normals": False}).files
