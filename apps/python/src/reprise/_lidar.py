"""Lidar, and other rays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, finite, unit
from ._entity import Entity, Shared
from ._memory import Layout


class Hits(NamedTuple):
    """What rays met.

    Attributes:
        ranges: The distance to the nearest surface, or infinity.
        ids: That surface's ID, as in `Images.ids`, or 0.
    """

    ranges: NDArray[np.float32]
    ids: NDArray[np.uint32]


def hit_layouts(shape: tuple[int, ...]) -> dict[str, Layout]:
    """Returns the layouts of the fields of `Hits`."""
    return {"ranges": Layout(np.float32, shape), "ids": Layout(np.uint32, shape)}


def directions_of(name: str, value: ArrayLike) -> Floats:
    """Returns value as unit vectors, in an array of any shape."""
    array = finite(name, value)
    if array.shape[-1:] != (3,):
        raise ValueError(f"{name} has shape {array.shape}; its last dimension must be 3")
    return unit(name, array)


def spinning_beams(elevations: ArrayLike, columns: int) -> Floats:
    """Returns the beams of a lidar that spins about Z, of shape (rows, columns, 3).

    Args:
        elevations: The angle of each row above the XY plane, in degrees.
        columns: The number of beams in a turn. They start at +X and turn toward +Y, as in ROS.
    """
    up = np.radians(finite("elevations", elevations)).reshape(-1, 1)
    around = np.linspace(0, 2 * np.pi, columns, endpoint=False)
    return np.stack(np.broadcast_arrays(np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)), axis=-1)


class Lidar(Entity):
    """A lidar, made by `Scene.add_lidar`."""

    def __init__(self, shared: Shared, handle: int, shape: tuple[int, ...]) -> None:
        super().__init__(shared, handle)
        self._shape = shape

    def set_pose(
        self, position: ArrayLike | None = None, quaternion: ArrayLike | None = None, *, matrix: ArrayLike | None = None
    ) -> None:
        """Places it on its mount, or else in the world. The arguments are as for `Body.set_pose`."""
        self._change_pose(position, quaternion, matrix)

    def scan(self) -> Hits:
        """Casts the beams in every copy. For beams of shape (rows, columns, 3), gives (N, rows, columns)."""
        layouts = hit_layouts((self._shared.copies, *self._shape))
        return Hits(**self._shared.process.call("scan", {"handle": self._handle}, outputs=layouts)[1])
