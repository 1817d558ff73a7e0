"""Compares the rate of views from Python with that from Go, and with and without a shadow.

    go build -o arms ../examples/arms
    python benchmark.py ./arms ROBOT.urdf [--allow-dir DIR] [--auto-lod]

Both programs draw colour and depth for 64 copies of the robot on a floor, at 128x128, and pose
every copy anew for each batch. The runs take turns, and each ratio is the median of the rounds'.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import time
from typing import Callable

import numpy as np

import reprise

COPIES, SIZE = 64, 128


def go_rate(args: argparse.Namespace, shadows: bool) -> float:
    """Returns the views a second of apps/examples/arms."""
    options = {"o": "", "steps": args.steps, "shadows": shadows, "auto-lod": args.auto_lod, "allow-dir": args.allow_dir}
    flags = [f"-{name}={value}" for name, value in options.items()]
    output = subprocess.check_output([args.arms, *flags, args.robot], text=True)
    return float(output.split()[0])


def python_rate(args: argparse.Namespace, shadows: bool, copy: bool) -> float:
    """Returns the views a second of the same work from Python."""
    with reprise.Scene(COPIES, auto_lod=args.auto_lod, perfly=args.perfly) as scene:
        arm = scene.load(args.robot, allow_dirs=args.allow_dir)
        scene.add_shape("plane", 3)
        scene.add_light(direction=(-1, 0.6, -2), shadows=shadows)
        camera = scene.add_camera(SIZE, SIZE)
        copies = np.arange(COPIES)
        camera.look_at(np.c_[1.4 * np.cos(copies), 1.4 * np.sin(copies), np.full(COPIES, 0.9)], (0, 0, 0.35))
        lower, upper = np.clip(arm.joint_limits, -np.pi, np.pi).T
        phases = copies[:, None] + 2 * np.arange(len(lower))

        def draw(step: int) -> None:
            arm.set_joints(lower + (upper - lower) * (0.5 + 0.25 * np.sin(0.1 * step + phases)))
            camera.render("depth", copy=copy)

        draw(0)  # the first use of a mesh prepares it
        start = time.perf_counter()
        for step in range(1, args.steps + 1):
            draw(step)
        return float(args.steps * COPIES / (time.perf_counter() - start))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("arms", help="the Go program")
    parser.add_argument("robot")
    parser.add_argument("--allow-dir", default=".")
    parser.add_argument("--auto-lod", action="store_true")
    parser.add_argument("--perfly", help="in place of the one in the package")
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()

    runs: dict[str, Callable[[], float]] = {
        "Go": lambda: go_rate(args, shadows=False),
        "Python, copy=False": lambda: python_rate(args, shadows=False, copy=False),
        "Python": lambda: python_rate(args, shadows=False, copy=True),
        "Go, with a shadow": lambda: go_rate(args, shadows=True),
    }
    rounds = [{name: run() for name, run in runs.items()} for _ in range(args.rounds)]
    for name in runs:
        rate = statistics.median(rates[name] for rates in rounds)
        ratio = statistics.median(rates[name] / rates["Go"] for rates in rounds)
        print(f"{name:20} {rate:7.0f} views a second, {ratio:.2f} of Go's")


if __name__ == "__main__":
    main()
