"""Scenes whose pictures can be worked out on paper."""

import subprocess
import sys

import numpy as np
import pytest
from conftest import EXAMPLES
from numpy.testing import assert_allclose, assert_array_equal

import reprise


def unlit(scene):
    """Makes surfaces show their own colours."""
    scene.add_light(intensity=0)
    scene.set_ambient(1)


def test_every_output_of_a_square(scene, camera):
    unlit(scene)
    scene.set_background([(0, 0, 1, 1), (0, 0, 0, 0)])
    square = scene.add_shape("plane", (2, 1, 0), color=[(1, 0.5, 0), (0, 1, 0)], class_id=7)
    square.set_pose(position=[(1, 0.5, 0), (0, 0, 2)])
    images = camera.render("depth", "classes", "normals", "boxes", "radiance")

    assert images.rgb.shape == (2, 48, 64, 3)
    assert_array_equal(images.boxes[:, square.id], [(32, 14, 20, 10), (12, 14, 40, 20)])
    assert_array_equal(images.pixel_counts, [(0, 200), (0, 800)])
    assert_array_equal(images.classes, np.where(images.ids == square.id, 7, 0))
    assert_allclose(images.depth[:, 20, 40], (4, 2), rtol=1e-5)
    assert_allclose(images.normals[:, 20, 40], [(0, 0, 1)] * 2, atol=1e-3)
    assert_allclose(images.rgb[:, 20, 40], [(255, 128, 0), (0, 255, 0)], atol=1)
    assert_allclose(images.radiance[0, 20, 40], (1, 0.214, 0, 1), atol=0.01)
    assert_array_equal(images.rgba[:, 0, 0], [(0, 0, 255, 255), (0, 0, 0, 0)])
    assert np.isposinf(images.depth[:, 0, 0]).all()


def test_a_mesh_with_a_texture_and_vertex_colors(scene, camera):
    unlit(scene)
    texture = np.array([[(255, 255, 0)], [(0, 255, 255)]], np.uint8).repeat(8, axis=0)
    scene.add_mesh(
        [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [(0, 1, 2), (0, 2, 3)],
        uvs=[(0, 1), (1, 1), (1, 0), (0, 0)], texture=texture, vertex_colors=np.full((4, 3), (255, 0, 255), np.uint8),
    )
    assert_allclose(camera.render().rgb[0, (19, 29), 32], [(255, 0, 0), (0, 0, 255)], atol=1)


def test_quaternions_are_scalar_first(scene, camera):
    bar = scene.add_shape("plane", (2, 1, 0))
    bar.set_pose(quaternion=[(1, 0, 0, 0), (1, 0, 0, 1)])
    bar.set_pose(position=(1, 0, 0))
    assert_array_equal(camera.render("boxes").boxes[:, bar.id], [(32, 19, 20, 10), (37, 14, 10, 20)])
    assert_allclose(bar.world_pose()[1] @ (1, 0, 0, 1), (1, 1, 0, 1), atol=1e-12)


def test_lights_and_shadows(scene, camera):
    scene.set_ambient(0)
    scene.add_shape("plane", 6, roughness=1)
    scene.add_shape("plane", 0.5).set_pose((0, 0, 1))
    light = scene.add_light(direction=[(1, 0, -1), (-1, 0, -1)], shadows=True)
    light.set(color=[(1, 0, 0), (0, 1, 0)])
    rgb = camera.render().rgb
    left, right = rgb[:, 24, 22], rgb[:, 24, 42]
    assert_array_equal(left > 100, [(1, 0, 0), (0, 0, 0)])
    assert_array_equal(right > 100, [(0, 0, 0), (0, 1, 0)])


def test_an_environment_lights_and_shows(scene, camera):
    scene.set_environment("studio", visible=True, heading=[0, 90])
    camera.look_at((0, 0, 0), (1, 0, 0.5))
    rgb = camera.render().rgb
    assert rgb.min() > 0 and (rgb[0] != rgb[1]).any()


def test_joints_move_links_and_what_is_mounted(scene, arm):
    assert arm.joint_names == ("swing", "shoulder", "elbow", "wrist", "grip")
    assert_array_equal(arm.joint_limits[1], (-0.6, 1))
    arm.set_joints([(0, np.pi / 2, 0, 0, 0), (np.pi / 2, np.pi / 2, 0, 0, 0)])
    arm.set_joints({"grip": 0.04})
    finger = arm.links["right_finger"].world_pose()
    assert_allclose(finger[:, :3, 3], [(0.74, -0.04, 0.22), (0.04, 0.74, 0.22)], atol=1e-9)

    wall = scene.add_shape("box", (1, 9, 9))
    wall.set_pose((2.5, 0, 0))
    wrist = scene.add_camera(9, 9, mount=arm.links["hand"])
    wrist.set_pose(position=(0, 0, 0.33))
    assert_allclose(wrist.world_pose()[0, :3, 3], (1, 0, 0.22), atol=1e-9)
    assert_allclose(wrist.render("depth").depth[:, 4, 4], (1, np.inf), rtol=1e-5)


def test_links_have_their_own_ids_classes_and_colors(scene, camera, arm):
    unlit(scene)
    camera.look_at((1.5, 0, 0.5), (0, 0, 0.5))
    forearm = arm.links["forearm"]
    forearm.set_class(6)
    forearm.set_color((1, 0, 0))
    images = camera.render("ids", "classes")
    on_forearm = images.ids == forearm.id
    assert on_forearm.any() and set(np.unique(images.ids)) <= {0, *arm.ids}
    assert_array_equal(images.classes, np.where(on_forearm, 6, 5 * (images.ids > 0)))
    assert_array_equal(images.rgb[..., 1] > 0, (images.ids > 0) & ~on_forearm)


def test_new_copies_repeat_the_old(scene, camera, arm):
    arm.set_joints({"shoulder": [1, -1]})
    arm.links["hand"].set_color((0, 0, 1))
    arm.set_color([(1, 0, 0), (0, 1, 0)])
    arm.links["base"].set_color((0, 0, 1))
    camera.set_fov([20, 30])
    before = camera.render().rgba
    scene.replicate(5)
    assert (before[0] != before[1]).any()
    assert_array_equal(camera.render().rgba, before[[0, 1, 0, 1, 0]])
    scene.replicate(1)
    assert_array_equal(camera.render().rgba, before[:1])


def test_hiding_and_removing(scene, camera):
    ball = scene.add_shape("sphere")
    riding = scene.add_camera(8, 8, mount=ball)
    ball.set_visible([False, True])
    assert_array_equal(camera.render("ids").ids[:, 24, 32], (0, ball.id))
    assert_array_equal(scene.cast_rays((0, 0, 4), (0, 0, -1)).ids, [[0], [ball.id]])
    ball.remove()
    scene.replicate(3)
    assert not camera.render("ids").ids.any()
    for use in (lambda: ball.set_pose((0, 0, 0)), riding.render):
        with pytest.raises(reprise.Error, match="removed"):
            use()


def test_flow(scene, camera):
    square = scene.add_shape("plane")
    with pytest.raises(reprise.Error, match="mark"):
        camera.render("flow")
    square.set_pose([(0.3, 0, 0), (0, 0.2, 0)])
    camera.mark()
    square.set_pose((0, 0, 0))
    flow = camera.render("flow").flow
    assert_allclose(flow[:, 24, 32], [(3, 0), (0, -2)], atol=1e-4)
    assert not flow[:, 0, 0].any()


def test_a_fisheye_sees_the_floor_at_equal_angles(scene):
    scene.add_shape("plane", 100)
    camera = scene.add_camera(65, 65, intrinsics=[[20, 0, 32], [0, 20, 32], [0, 0, 1]], fisheye=True)
    camera.look_at((0, 0, 1), (1, 0, 1))
    angles = np.arange(2, 31) / 20
    assert_allclose(camera.render("depth").depth[0, 34:63, 32], 1 / np.tan(angles), rtol=2e-3)


def test_lidar_and_rays(scene):
    room = scene.add_shape("box", (8, 6, 4))
    cart = scene.add_shape("box", 0.2)
    cart.set_pose([(0, 0, 0), (1, 0, 0)])
    hits = scene.add_lidar(reprise.spinning_beams([0, 90], 4), near=0.2, far=4.5, mount=cart).scan()
    assert_allclose(hits.ranges, [[(4, 3, 4, 3), (2,) * 4], [(3, 3, np.inf, 3), (2,) * 4]], rtol=1e-6)
    assert_array_equal(hits.ids, np.where(np.isinf(hits.ranges), 0, room.id))

    ranges, ids = scene.cast_rays([(0, 0, 1), (1, 0, 1)], (0, 0, -5))
    assert_allclose(ranges, [(0.9, 3), (3, 0.9)], rtol=1e-6)
    assert_array_equal(ids, [(cart.id, room.id), (room.id, cart.id)])


def test_arrays_are_copies_unless_asked(scene, camera):
    kept, shared = camera.render(), camera.render(copy=False)
    scene.set_background((1, 1, 1))
    camera.render()
    scene.close()
    assert kept.rgb.max() == 0 and shared.rgb.min() == 255


def test_a_view_of_an_old_image_is_never_overwritten(scene, camera):
    corners = []
    for level in (0, 1, 0, 1, 0):
        scene.set_background([level] * 3)
        camera.render()
        corners.append(camera.render().rgb[0, 0, 0])
    assert [corner[0] for corner in corners] == [0, 255, 0, 255, 0]


def test_mistakes_say_what_is_wrong_and_do_no_harm(scene, camera, arm, tmp_path):
    before = camera.render().rgba
    for error, words, mistake in [
        (reprise.Error, "nothing.urdf", lambda: scene.load(tmp_path / "nothing.urdf")),
        (reprise.Error, "no shape", lambda: scene.add_shape("cube")),
        (reprise.Error, "each side", lambda: scene.add_camera(0, 5, intrinsics=(1, 1, 0, 0))),
        (reprise.Error, "cannot have 0 copies", lambda: scene.replicate(0)),
        (reprise.Error, "class in copy 1", lambda: arm.set_class([1, -1])),
        (reprise.Error, "no time to set", lambda: arm.set_time(1)),
        (reprise.Error, "rotation", lambda: camera.set_pose(matrix=np.diag([2, 1, 1, 1]))),
        (ValueError, r"shape \(3, 5\); want \(5,\), or \(2, 5\)", lambda: arm.set_joints(np.zeros((3, 5)))),
        (ValueError, "finite", lambda: arm.set_pose((0, np.nan, 0))),
        (ValueError, "from 0 to 1", lambda: scene.add_shape("box", color=(255, 0, 0))),
        (ValueError, "from 0 to 2", lambda: scene.add_mesh(np.eye(3), [(0, 1, 3)])),
        (ValueError, "no output 'dpeth'", lambda: camera.render("dpeth")),
        (KeyError, "grip_mirror", lambda: arm.set_joints({"grip_mirror": 0})),
        (AttributeError, r"render\('depth'\)", lambda: camera.render().depth),
    ]:
        with pytest.raises(error, match=words):
            mistake()
    assert_array_equal(camera.render().rgba, before)


def test_a_missing_mesh_is_a_warning(scene, tmp_path):
    text = (EXAMPLES / "arm.urdf").read_text().replace('<sphere radius="0.042"/>', '<mesh filename="gone.stl"/>')
    (tmp_path / "arm.urdf").write_text(text)
    with pytest.warns(reprise.ModelWarning, match="gone.stl"):
        scene.load(tmp_path / "arm.urdf")


def test_examples(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "arms.py", "--steps=1"], cwd=tmp_path, check=True)
    assert (tmp_path / "arms.ppm").stat().st_size > 1024 * 1024 * 3
    subprocess.run([sys.executable, EXAMPLES / "dataset.py", "--batches=1"], cwd=tmp_path, check=True)
    assert set(np.unique(np.load(tmp_path / "dataset/0000.npz")["classes"])) == {0, 1, 2, 3, 4}
    assert len((tmp_path / "dataset/boxes.csv").read_text().splitlines()) > 32


def test_the_manuals_program():
    manual = (EXAMPLES / "../../../docs/robots.md").read_text()
    program = manual.split("```python\n")[1].split("```")[0]
    subprocess.run([sys.executable, "-c", program], cwd=EXAMPLES, check=True)
