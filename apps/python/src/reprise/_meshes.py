"""Checks the arrays of a mesh, and gives them the types that the renderer takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import linear, rows


def mesh_arrays(
    vertices: ArrayLike,
    faces: ArrayLike,
    normals: ArrayLike | None,
    uvs: ArrayLike | None,
    vertex_colors: ArrayLike | None,
) -> dict[str, NDArray[Any]]:
    """Returns the arrays of a "mesh" request."""
    positions = rows("vertices", vertices, 3)
    indices = rows("faces", faces, 3)
    if ((indices < 0) | (indices >= len(positions)) | (indices % 1 != 0)).any():
        raise ValueError(f"faces must hold whole numbers from 0 to {len(positions) - 1}")
    attributes = {"vertices": positions}
    if normals is not None:
        attributes["normals"] = rows("normals", normals, 3)
    if uvs is not None:
        attributes["uvs"] = rows("uvs", uvs, 2)
    if vertex_colors is not None:
        full = 255 if np.asarray(vertex_colors).dtype == np.uint8 else 1
        attributes["vertex_colors"] = linear("vertex_colors", rows("vertex_colors", vertex_colors, 3, 4) / full)
    arrays: dict[str, NDArray[Any]] = {"faces": indices.astype(np.uint32)}
    for name, array in attributes.items():
        if len(array) != len(positions):
            raise ValueError(f"{name} has {len(array)} rows, for {len(positions)} vertices")
        arrays[name] = array.astype(np.float32)
    return arrays


def texels(texture: ArrayLike) -> NDArray[np.uint8]:
    """Returns an RGB or RGBA image as RGBA."""
    image = np.asarray(texture)
    if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] not in (3, 4):
        raise ValueError(f"texture is {image.dtype} of shape {image.shape}; want uint8 of shape (H, W, 3) or (H, W, 4)")
    rgba = np.full((*image.shape[:2], 4), 255, np.uint8)
    rgba[..., :image.shape[2]] = image
    return rgba
