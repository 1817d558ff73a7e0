from pathlib import Path

import pytest

import reprise

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def scene():
    with reprise.Scene(copies=2) as made:
        yield made


@pytest.fixture
def camera(scene):
    """Looks down from a height of 4. A metre at z = 0 is 10 pixels, with +X rightward and +Y upward."""
    made = scene.add_camera(64, 48, intrinsics=(40, 40, 31.5, 23.5))
    made.look_at((0, 0, 4), (0, 0, 0))
    return made


@pytest.fixture
def arm(scene):
    return scene.load(EXAMPLES / "arm.urdf", class_id=5)
