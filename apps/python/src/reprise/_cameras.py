"""Cameras, and the images that they give."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, batched, identities, unit
from ._entity import Entity, Shared
from ._memory import Block, Copier, Layout

Output = Literal["depth", "ids", "classes", "normals", "flow", "radiance", "boxes"]

# The type of each output that has a value for every pixel, and the shape of that value.
PIXEL_LAYOUTS = {
    "rgba": Layout(np.uint8, (4,)),
    "depth": Layout(np.float32, ()),
    "ids": Layout(np.uint32, ()),
    "classes": Layout(np.uint32, ()),
    "normals": Layout(np.float32, (3,)),
    "flow": Layout(np.float32, (2,)),
    "radiance": Layout(np.float32, (4,)),
}


class Images:
    """What one camera saw in every copy. Row 0 is the top.

    Colour is always there. Any other output raises AttributeError unless it was asked for.
    """

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self._arrays = arrays

    def __repr__(self) -> str:
        return f"<reprise.Images {self.rgba.shape[:3]}: {', '.join(self._arrays)}>"

    def _output(self, name: str, asked_as: str | None = None) -> NDArray[Any]:
        if name not in self._arrays:
            raise AttributeError(f"{name} was not rendered; ask for it with camera.render({asked_as or name!r})")
        return self._arrays[name]

    @property
    def rgba(self) -> NDArray[np.uint8]:
        """(N, H, W, 4) sRGB colour, with straight alpha."""
        return self._output("rgba")

    @property
    def rgb(self) -> NDArray[np.uint8]:
        """(N, H, W, 3), a view of `rgba`."""
        return self.rgba[..., :3]

    @property
    def depth(self) -> NDArray[np.float32]:
        """(N, H, W) distance along the camera's z axis, or infinity where empty."""
        return self._output("depth")

    @property
    def ids(self) -> NDArray[np.uint32]:
        """(N, H, W) the `id` of each pixel's body or link, or 0 where empty."""
        return self._output("ids")

    @property
    def classes(self) -> NDArray[np.uint32]:
        """(N, H, W) the class of each pixel's body or link, or 0."""
        return self._output("classes")

    @property
    def normals(self) -> NDArray[np.float32]:
        """(N, H, W, 3) unit normals in the world's coordinates, or 0 where empty."""
        return self._output("normals")

    @property
    def flow(self) -> NDArray[np.float32]:
        """(N, H, W, 2) pixels rightward and downward to where each point was at `Camera.mark`."""
        return self._output("flow")

    @property
    def radiance(self) -> NDArray[np.float32]:
        """(N, H, W, 4) linear light that is not clamped, with premultiplied alpha."""
        return self._output("radiance")

    @property
    def boxes(self) -> NDArray[np.int32]:
        """(N, IDs, 4) the x, y, width and height of what is visible of each ID, or zeros."""
        return self._output("boxes")

    @property
    def pixel_counts(self) -> NDArray[np.int32]:
        """(N, IDs) the number of pixels that show each ID, or 0 for ID 0. It comes with `boxes`."""
        return self._output("pixel_counts", "boxes")


def intrinsics_for(fov: Floats, width: int, height: int, fisheye: bool = False) -> Floats:
    """Returns (fx, fy, cx, cy) for each vertical field of view."""
    widest = 360 if fisheye else 180
    if ((fov <= 0) | (fov >= widest)).any():
        raise ValueError(f"fov must be between 0 and {widest} degrees")
    half_angle = np.radians(fov) / 2
    focal = height / 2 / (half_angle if fisheye else np.tan(half_angle))
    return np.stack(np.broadcast_arrays(focal, focal, (width - 1) / 2, (height - 1) / 2), axis=-1)


class Camera(Entity):
    """A camera, made by `Scene.add_camera`.

    Its coordinates are OpenCV's, which ROS calls an optical frame: x right, y down and z forward.
    The centre of the top left pixel is (0, 0).

    Attributes:
        width, height: The size of its images.
    """

    def __init__(self, shared: Shared, handle: int, width: int, height: int, intrinsics: Floats) -> None:
        super().__init__(shared, handle)
        self.width = width
        self.height = height
        self._first_intrinsics = intrinsics
        self._block = Block(shared.process.memory)
        self._copiers: defaultdict[str, Copier] = defaultdict(Copier)  # by output

    def set_pose(
        self, position: ArrayLike | None = None, quaternion: ArrayLike | None = None, *, matrix: ArrayLike | None = None
    ) -> None:
        """Places it on its mount, or else in the world. The arguments are as for `Body.set_pose`."""
        self._change_pose(position, quaternion, matrix)

    def look_at(self, eye: ArrayLike, target: ArrayLike, up: ArrayLike = (0, 0, 1)) -> None:
        """Puts it at eye, facing target, in the coordinates of its mount or else of the world.

        Each has shape (3,) or (N, 3). If it looks along up, the top of the image is toward +Y or +Z.
        """
        copies = self._shared.copies
        origin = batched("eye", eye, copies, 3)
        forward = unit("target - eye", batched("target", target, copies, 3) - origin)
        right = np.cross(forward, unit("up", batched("up", up, copies, 3)))
        for other_up in ((0, 1, 0), (0, 0, 1)):
            undecided = np.linalg.norm(right, axis=1) < 1e-9
            if undecided.any():
                right[undecided] = np.cross(forward[undecided], other_up)
        right = unit("up", right)
        poses = identities(copies)
        poses[:, :3] = np.stack([right, np.cross(forward, right), forward, origin], axis=-1)
        self._set("pose", poses)

    def world_pose(self) -> Floats:
        """Returns the (N, 4, 4) transforms from its coordinates to the world's."""
        return self._locate()

    @property
    def intrinsics(self) -> Floats:
        """A copy of (fx, fy, cx, cy), of shape (N, 4)."""
        return self._get("intrinsics", np.tile(self._first_intrinsics, (self._shared.copies, 1)))

    def set_intrinsics(self, intrinsics: ArrayLike) -> None:
        """Sets (fx, fy, cx, cy), of shape (4,) or (N, 4). Those of a camera with distortion are fixed."""
        self._set("intrinsics", batched("intrinsics", intrinsics, self._shared.copies, 4))

    def set_fov(self, degrees: ArrayLike) -> None:
        """Sets the vertical field of view, a number or of shape (N,), and centres the image."""
        self._set("intrinsics", intrinsics_for(batched("fov", degrees, self._shared.copies), self.width, self.height))

    def mark(self) -> None:
        """Remembers the scene and this camera as they are now, for the flow of later renders.

        Flow leads from each pixel to where its surface point was at the last mark. For forward
        flow, set the next state and mark it, then set the present state and render.
        """
        self._shared.process.call("mark", {"handle": self._handle})

    def render(self, *outputs: Output, copy: bool = True) -> Images:
        """Draws every copy of the scene, and returns colour and the other outputs that are named.

        Args:
            outputs: Any of "depth", "ids", "classes", "normals", "flow", "radiance" and "boxes",
                which brings "ids" with it.
            copy: If false, the arrays are the very memory that the renderer drew in. This camera's
                next render overwrites them.
        """
        shared = self._shared
        wanted = {"rgba", *outputs}
        unknown = wanted - {"boxes", *PIXEL_LAYOUTS}
        if unknown:
            raise ValueError(f"there is no output {unknown.pop()!r}; choose from {[*PIXEL_LAYOUTS, 'boxes']}")
        with shared.process.lock:
            layouts = {
                name: Layout(layout.dtype, (shared.copies, self.height, self.width, *layout.shape))
                for name, layout in PIXEL_LAYOUTS.items()
                if name in wanted or name == "ids" and "boxes" in wanted
            }
            if "boxes" in wanted:
                layouts["boxes"] = Layout(np.int32, (shared.copies, shared.ids, 4))
                layouts["pixel_counts"] = Layout(np.int32, (shared.copies, shared.ids))
            _, arrays = shared.process.call("render", {"handle": self._handle}, outputs=layouts, block=self._block)
            if copy:
                arrays = {name: self._copiers[name].copy(array) for name, array in arrays.items()}
            return Images(arrays)
