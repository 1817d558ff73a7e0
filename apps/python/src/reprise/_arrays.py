"""Turns what a user passes into the arrays that the renderer takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def finite(name: str, value: ArrayLike) -> Floats:
    """Returns value as an array of finite numbers."""
    array = np.asarray(value, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array


def batched(name: str, value: ArrayLike, copies: int, *shape: int) -> Floats:
    """Returns one value of a shape, or one for each copy, as a read-only array of the latter."""
    array = finite(name, value)
    full = (copies, *shape)
    if array.shape not in (shape, (1, *shape), full):
        raise ValueError(f"{name} has shape {array.shape}; want {shape}, or {full} for a value in each copy")
    return np.broadcast_to(array, full)


def rows(name: str, value: ArrayLike, *widths: int) -> Floats:
    """Returns value as a table that has one of the widths."""
    array = finite(name, value)
    if array.ndim != 2 or array.shape[1] not in widths:
        wanted = " or ".join(f"(count, {width})" for width in widths)
        raise ValueError(f"{name} has shape {array.shape}; want {wanted}")
    return array


def linear(name: str, color: Floats) -> Floats:
    """Converts sRGB colours, with or without opacity, to linear RGBA."""
    if ((color < 0) | (color > 1)).any():
        raise ValueError(f"{name} must be from 0 to 1")
    rgba = np.ones((*color.shape[:-1], 4))
    rgba[..., :color.shape[-1]] = color
    rgb = rgba[..., :3]
    rgba[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return rgba


def colors(name: str, value: ArrayLike, copies: int) -> Floats:
    """Returns one sRGB colour, or one for each copy, as linear RGBA for each."""
    channels = 4 if np.shape(value)[-1:] == (4,) else 3
    return linear(name, batched(name, value, copies, channels))


def unit(name: str, vectors: Floats) -> Floats:
    """Returns vectors with a length of one."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    if (length == 0).any():
        raise ValueError(f"{name} must not be zero")
    return np.asarray(vectors / length)


def identities(copies: int) -> Floats:
    """Returns the pose that moves nothing, for each copy."""
    return np.tile(np.eye(4), (copies, 1, 1))


def rotations(quaternions: Floats) -> Floats:
    """Returns the matrix of each quaternion (w, x, y, z)."""
    w, x, y, z = unit("quaternion", quaternions).T
    matrices = np.array([
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ])
    return matrices.transpose(2, 0, 1)


def changed_poses(
    poses: Floats, position: ArrayLike | None, quaternion: ArrayLike | None, matrix: ArrayLike | None
) -> Floats:
    """Returns a copy of poses with the parts that are given replaced."""
    copies = len(poses)
    if matrix is not None:
        if position is not None or quaternion is not None:
            raise ValueError("give either matrix, or position and quaternion")
        poses = batched("matrix", matrix, copies, 4, 4)
        if not np.allclose(poses[:, 3], (0, 0, 0, 1)):
            raise ValueError("the last row of matrix must be (0, 0, 0, 1); the translation goes in its last column")
    poses = poses.copy()
    if position is not None:
        poses[:, :3, 3] = batched("position", position, copies, 3)
    if quaternion is not None:
        scales = np.linalg.norm(poses[:, :3, :3], axis=1, keepdims=True)
        poses[:, :3, :3] = rotations(batched("quaternion", quaternion, copies, 4)) * scales
    return poses


def resized(values: NDArray[Any], copies: int) -> NDArray[Any]:
    """Returns values for another number of copies. Copy i is like the old copy i modulo their number."""
    return np.asarray(values[np.arange(copies) % len(values)])
