"""Makes a labelled data set of things on a table, with random light, colour and pose.

    python dataset.py [--batches N] [--out FOLDER]

Each batch is an .npz file of images, depths, masks and classes. boxes.csv lists what each image shows.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path
from typing import Literal

import numpy as np

import reprise

COPIES, WIDTH, HEIGHT = 32, 320, 240
THING_SIZE = 0.12
SHAPES: tuple[Literal["box", "sphere", "cylinder"], ...] = ("box", "sphere", "cylinder")
CLASSES = {"arm": 1, "box": 2, "sphere": 3, "cylinder": 4}

# An object that shows fewer pixels than this gets no box.
LEAST_PIXELS = 20


class Workshop:
    """An arm and some things on a table, under one lamp."""

    def __init__(self, scene: reprise.Scene) -> None:
        self.scene = scene
        self.table = scene.add_shape("plane", 6)
        self.arm = scene.load(Path(__file__).with_name("arm.urdf"), name="arm", class_id=CLASSES["arm"])
        self.things = [
            scene.add_shape(kind, THING_SIZE, roughness=0.35, class_id=CLASSES[kind])
            for kind in SHAPES
            for _ in range(2)
        ]
        self.light = scene.add_light(shadows=True)
        self.camera = scene.add_camera(WIDTH, HEIGHT)

    def shuffle(self, random: np.random.Generator) -> None:
        """Gives every copy a look and an arrangement of its own."""
        n = self.scene.copies
        self.table.set_color(random.uniform(0.3, 0.8, (n, 3)))
        self.scene.set_background(random.uniform(0.2, 0.9, (n, 3)))
        self.scene.set_ambient(random.uniform(0.1, 0.4, n))
        self.light.set(
            direction=random.uniform((-1, -1, -2), (1, 1, -0.7), (n, 3)),
            color=random.uniform(0.8, 1, (n, 3)),
            intensity=random.uniform(1.5, 3, n),
        )
        lower, upper = self.arm.joint_limits.T
        self.arm.set_joints(random.uniform(lower, upper, (n, len(lower))))
        self.arm.set_color(random.uniform(0.6, 1, (n, 3)))

        # Each thing keeps to its own sector of a ring around the arm, so that none overlap.
        for sector, thing in enumerate(self.things):
            angle = 2 * np.pi * (sector + random.uniform(0, 0.5, n)) / len(self.things)
            radius = random.uniform(0.35, 0.6, n)
            half_turn = random.uniform(0, np.pi, n)
            thing.set_pose(
                position=np.c_[radius * np.cos(angle), radius * np.sin(angle), np.full(n, THING_SIZE / 2)],
                quaternion=np.c_[np.cos(half_turn), np.zeros((n, 2)), np.sin(half_turn)],
            )
            thing.set_color(random.uniform(0.1, 1, (n, 3)))
            thing.set_visible(random.random(n) < 0.8)

        angle = random.uniform(0, 2 * np.pi, n)
        eye = np.c_[1.4 * np.cos(angle), 1.4 * np.sin(angle), random.uniform(0.6, 1.4, n)]
        self.camera.look_at(eye, target=(0, 0, 0.25))
        self.camera.set_fov(random.uniform(40, 55, n))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--batches", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("dataset"))
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)

    with reprise.Scene(copies=COPIES, samples=4) as scene, open(args.out / "boxes.csv", "w", newline="") as file:
        workshop = Workshop(scene)
        rows = csv.writer(file)
        rows.writerow(["batch", "image", "id", "class", "x", "y", "width", "height", "pixels"])
        for batch in range(args.batches):
            workshop.shuffle(random)
            images = workshop.camera.render("depth", "classes", "boxes")
            name = args.out / f"{batch:04}.npz"
            np.savez(name, rgb=images.rgb, depth=images.depth, ids=images.ids, classes=images.classes)
            for thing in workshop.things:
                pixels = images.pixel_counts[:, thing.id]
                for image in np.flatnonzero(pixels >= LEAST_PIXELS):
                    rows.writerow([batch, image, thing.id, thing.name, *images.boxes[image, thing.id], pixels[image]])
    print(f"wrote {args.batches * COPIES} images to {args.out}")


if __name__ == "__main__":
    main()
