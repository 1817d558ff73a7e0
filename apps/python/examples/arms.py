"""Drives a batch of arms from arrays of joint values, as a training loop would.

    python arms.py [ROBOT.urdf] [--steps N] [--out arms.ppm]
"""

import argparse
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import reprise

ROWS, COLUMNS, SIZE = 8, 8, 128


def save_sheet(path: Path, rgb: NDArray[np.uint8]) -> None:
    """Writes the images side by side, in a format that needs no library."""
    sheet = rgb.reshape(ROWS, COLUMNS, SIZE, SIZE, 3).swapaxes(1, 2)
    path.write_bytes(f"P6 {COLUMNS * SIZE} {ROWS * SIZE} 255\n".encode() + sheet.tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("robot", nargs="?", type=Path, default=Path(__file__).with_name("arm.urdf"))
    parser.add_argument("--steps", type=int, default=50)
    parser.add_argument("--out", type=Path, default=Path("arms.ppm"))
    args = parser.parse_args()
    random = np.random.default_rng(0)

    with reprise.Scene(copies=ROWS * COLUMNS) as scene:
        arm = scene.load(args.robot)
        scene.add_shape("plane", 3, color=(0.55, 0.45, 0.35))
        scene.add_light(direction=(-1, 0.6, -2), shadows=True)
        scene.set_background((0.75, 0.82, 0.9))
        camera = scene.add_camera(SIZE, SIZE)
        camera.look_at(eye=(1.1, -1.0, 0.9), target=(0, 0, 0.35))

        lower, upper = np.clip(arm.joint_limits, -np.pi, np.pi).T
        joints = random.uniform(lower, upper, (scene.copies, len(lower)))
        start = time.perf_counter()
        for _ in range(args.steps):
            # A policy would choose these from the last images.
            actions = random.normal(0, 0.02, joints.shape) * (upper - lower)
            joints = np.clip(joints + actions, lower, upper)
            arm.set_joints(joints)
            images = camera.render("depth", copy=False)
        seconds = time.perf_counter() - start

        print(f"rgb {images.rgb.shape} and depth {images.depth.shape}")
        print(f"{args.steps * scene.copies / seconds:.0f} views a second")
        save_sheet(args.out, images.rgb)


if __name__ == "__main__":
    main()
