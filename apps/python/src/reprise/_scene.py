"""The scene, which owns the renderer and makes everything else."""

from __future__ import annotations

import operator
import os
import warnings
from typing import Any, Iterable, Literal, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import batched, colors, finite
from ._bodies import Body, Part, mount_handle
from ._cameras import Camera, intrinsics_for
from ._entity import Shared
from ._errors import ModelWarning
from ._lidar import Hits, Lidar, directions_of, hit_layouts
from ._lights import Light
from ._meshes import mesh_arrays, texels
from ._process import Process, find_perfly

PathLike = Union[str, "os.PathLike[str]"]

# The handle of the scene itself, whose properties are those of its surroundings.
SURROUNDINGS = 0

WHITE = (1.0, 1.0, 1.0)


class Scene:
    """N copies of a scene, and the process that draws them.

    Whatever is added appears in every copy. The copies share meshes and textures, and each has
    its own poses, joints, colours, lights and cameras. Until a light or an environment is added,
    a headlight on the camera lights the scene.

    Use it in a `with` statement, or call `close`. With `multiprocessing`, make a Scene in each worker.

    Args:
        copies: N. `replicate` changes it.
        samples: Samples in a pixel, for smooth edges: 1, 4 or 8. With 1, labels are those of the
            centre of each pixel.
        threads: Threads that draw; by default one for each core.
        auto_lod: Draw simpler meshes where they differ by less than about a pixel.
        shadow_size: How sharp shadows are. The default is 1024, and half that doubles their blur.
        shadow_lod: Shadows are cast by simpler meshes, which stray by about that many texels of a
            shadow map, and a texel is up to a pixel. With 0 they are exact and sharper, and take
            longer. Labels do not depend on it.
        perfly: The program to run, in place of the one in the package.

    Raises:
        ProcessError: The renderer cannot be started.
    """

    def __init__(
        self,
        copies: int = 1,
        *,
        samples: int = 1,
        threads: int | None = None,
        auto_lod: bool = False,
        shadow_size: int | None = None,
        shadow_lod: float = 1.0,
        perfly: PathLike | None = None,
    ) -> None:
        options = {
            "samples": samples,
            "threads": threads,
            "auto-lod": bool(auto_lod),
            "shadow-size": shadow_size,
            "shadow-lod": shadow_lod,
        }
        flags = [f"-{name}={value}".lower() for name, value in options.items() if value is not None]
        self._shared = Shared(Process(find_perfly() if perfly is None else os.fspath(perfly), flags))
        self._process = self._shared.process
        try:
            self.replicate(copies)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Scene:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the renderer. Arrays that it has returned stay valid."""
        self._process.close()

    @property
    def pid(self) -> int:
        """The process ID of the renderer."""
        return self._process.child.pid

    @property
    def copies(self) -> int:
        """N, the number of copies."""
        return self._shared.copies

    def replicate(self, copies: int) -> None:
        """Changes the number of copies. New ones repeat the state of the old, in turn."""
        self._shared.replicate(operator.index(copies))

    def load(
        self,
        path: PathLike,
        *,
        name: str | None = None,
        class_id: int = 0,
        allow_dirs: PathLike | Iterable[PathLike] = (),
        collision: bool = False,
        up: Literal["x", "y", "z"] | None = None,
    ) -> Body:
        """Adds the model or robot in a file, without any lights that it has.

        What cannot be shown, such as a missing texture, gives a `ModelWarning`.

        Args:
            path: A URDF, COLLADA, glTF, OBJ, STL, PLY or OpenFlight file, or an archive with one.
            name: By default, the file's name.
            class_id: Its value in `Images.classes`.
            allow_dirs: Folders that its meshes and textures may be in, besides its own.
            collision: Show a robot's collision shapes in place of its visual ones.
            up: The file's up axis. By default it is y for glTF and OBJ, what a COLLADA file says,
                and otherwise z.

        Raises:
            Error: The file cannot be read.
        """
        if isinstance(allow_dirs, (str, os.PathLike)):
            allow_dirs = [allow_dirs]
        reply, _ = self._process.call("load", {
            "path": os.path.abspath(path),
            "allow_dirs": [os.path.abspath(folder) for folder in allow_dirs],
            "collision": bool(collision),
            "up": up or "",
        })
        body = Body(self._shared, os.path.basename(path) if name is None else name, reply)
        body.set_class(class_id)
        for message in reply.get("warnings", []):
            warnings.warn(message, ModelWarning, stacklevel=2)
        return body

    def add_mesh(
        self,
        vertices: ArrayLike,
        faces: ArrayLike,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        vertex_colors: ArrayLike | None = None,
        texture: ArrayLike | None = None,
        color: ArrayLike = WHITE,
        roughness: float = 0.7,
        metallic: float = 0.0,
        two_sided: bool = False,
        name: str = "mesh",
        class_id: int = 0,
    ) -> Body:
        """Adds a mesh of triangles.

        Args:
            vertices: Of shape (V, 3).
            faces: Indices of shape (F, 3), anticlockwise when seen from the front.
            normals: Of shape (V, 3). Without them it is shaded flat.
            uvs: Texture coordinates of shape (V, 2), with (0, 0) at the image's top left.
            vertex_colors: Of shape (V, 3) or (V, 4): from 0 to 1, or uint8.
            texture: A uint8 image of shape (H, W, 3) or (H, W, 4). It needs uvs.
            color: As for `Part.set_color`.
            roughness, metallic: From 0 to 1, as in glTF.
            two_sided: Draw the backs of the triangles too.
            name: Its name.
            class_id: Its value in `Images.classes`.
        """
        if texture is not None and uvs is None:
            raise ValueError("a texture needs uvs")
        fields = {"roughness": float(roughness), "metallic": float(metallic), "two_sided": bool(two_sided)}
        arrays = mesh_arrays(vertices, faces, normals, uvs, vertex_colors)
        return self._add(name, fields, arrays, texture, color, class_id)

    def add_shape(
        self,
        kind: Literal["box", "sphere", "cylinder", "plane"],
        size: ArrayLike = 1.0,
        *,
        texture: ArrayLike | None = None,
        color: ArrayLike = WHITE,
        roughness: float = 0.7,
        metallic: float = 0.0,
        name: str | None = None,
        class_id: int = 0,
    ) -> Body:
        """Adds a shape, centred on its origin. A cylinder lies along Z, and a plane faces +Z.

        Its size is its whole extent along X, Y and Z, or one number for all three. The other
        arguments are as for `add_mesh`.
        """
        extent = finite("size", size)
        if extent.shape not in ((), (3,)):
            raise ValueError(f"size has shape {extent.shape}; want a number, or three")
        fields = {
            "shape": kind,
            "size": np.broadcast_to(extent, 3).tolist(),
            "roughness": float(roughness),
            "metallic": float(metallic),
        }
        return self._add(kind if name is None else name, fields, {}, texture, color, class_id)

    def _add(
        self,
        name: str,
        fields: Mapping[str, object],
        arrays: Mapping[str, NDArray[Any]],
        texture: ArrayLike | None,
        color: ArrayLike,
        class_id: int,
    ) -> Body:
        colors("color", color, self.copies)  # so that a mistake adds nothing
        if texture is not None:
            image = texels(texture)
            fields = {**fields, "texture_width": image.shape[1], "texture_height": image.shape[0]}
            arrays = {**arrays, "texture": image}
        body = Body(self._shared, name, self._process.call("mesh", fields, arrays)[0])
        body.set_color(color)
        body.set_class(class_id)
        return body

    def add_light(
        self,
        kind: Literal["directional", "point", "spot"] = "directional",
        *,
        position: ArrayLike = (0, 0, 2),
        direction: ArrayLike = (0, 0, -1),
        color: ArrayLike = WHITE,
        intensity: ArrayLike = 2.5,
        cone: float = 45.0,
        shadows: bool = False,
    ) -> Light:
        """Adds a light. A spot light is dark beyond cone degrees from its direction; see `Light.set` for the rest."""
        reply, _ = self._process.call("light", {"kind": kind, "cone": float(cone), "shadows": bool(shadows)})
        light = Light(self._shared, reply["handle"])
        light.set(position=position, direction=direction, color=color, intensity=intensity)
        return light

    def set_background(self, color: ArrayLike) -> None:
        """Sets the RGB or RGBA colour where nothing is seen, for all copies or for each. It starts black."""
        self._shared.send(SURROUNDINGS, "background", colors("color", color, self.copies))

    def set_ambient(self, level: ArrayLike) -> None:
        """Sets the light that reaches every surface: a number, or of shape (N,). It starts at 0.2."""
        self._shared.send(SURROUNDINGS, "ambient", batched("level", level, self.copies))

    def set_environment(self, panorama: PathLike | None, *, visible: bool = False, heading: ArrayLike = 0.0) -> None:
        """Lights the scene from all around.

        Args:
            panorama: An equirectangular image file, "studio" for a room of soft lamps, or None.
            visible: Show it as the background.
            heading: Degrees to turn it about Z: a number, or of shape (N,).
        """
        path = "" if panorama is None else "studio" if panorama == "studio" else os.path.abspath(panorama)
        self._process.call("environment", {"path": path, "visible": bool(visible)})
        self._shared.send(SURROUNDINGS, "heading", batched("heading", heading, self.copies))

    def add_camera(
        self,
        width: int,
        height: int,
        *,
        fov: float = 45.0,
        intrinsics: ArrayLike | None = None,
        distortion: ArrayLike | None = None,
        fisheye: bool = False,
        near: float | None = None,
        far: float | None = None,
        mount: Part | None = None,
    ) -> Camera:
        """Adds a camera. It starts at the origin of its mount, looking along +Z.

        Args:
            width, height: The size of its images.
            fov: The vertical field of view in degrees, before any distortion.
            intrinsics: In place of fov, (fx, fy, cx, cy) or OpenCV's 3 by 3 camera matrix.
            distortion: OpenCV's (k1, k2, p1, p2[, k3[, k4, k5, k6]]), or (k1, k2, k3, k4) for a fisheye.
            fisheye: Use OpenCV's fisheye model.
            near, far: The range of depths that is seen. By default nothing is cut away.
            mount: The body or link that it moves with.
        """
        width = operator.index(width)
        height = operator.index(height)
        if intrinsics is None:
            numbers = intrinsics_for(finite("fov", fov), width, height, fisheye)
        else:
            numbers = finite("intrinsics", intrinsics)
        if numbers.shape == (3, 3):
            numbers = numbers[(0, 1, 0, 1), (0, 1, 2, 2)]
        if numbers.shape != (4,):
            raise ValueError(f"intrinsics has shape {numbers.shape}; want (4,) or (3, 3)")
        reply, _ = self._process.call("camera", {
            "width": width,
            "height": height,
            "intrinsics": numbers.tolist(),
            "distortion": [] if distortion is None else finite("distortion", distortion).ravel().tolist(),
            "fisheye": bool(fisheye),
            "near": float(near or 0),
            "far": limit(far),
            "mount": mount_handle(self._shared, mount),
        })
        return Camera(self._shared, reply["handle"], width, height, numbers)

    def add_lidar(
        self, beams: ArrayLike, *, near: float = 0.0, far: float | None = None, mount: Part | None = None
    ) -> Lidar:
        """Adds a lidar.

        Args:
            beams: Directions in its own coordinates, of shape (..., 3); see `spinning_beams`.
            near: Nearer surfaces, such as its own housing, are passed through.
            far: The greatest range.
            mount: The body or link that it moves with.
        """
        directions = directions_of("beams", beams)
        fields = {"near": float(near), "far": limit(far), "mount": mount_handle(self._shared, mount)}
        reply, _ = self._process.call("lidar", fields, {"beams": directions})
        return Lidar(self._shared, reply["handle"], directions.shape[:-1])

    def cast_rays(self, origins: ArrayLike, directions: ArrayLike, *, far: float | None = None) -> Hits:
        """Finds what R rays meet in every copy, and returns arrays of shape (N, R).

        The origins and directions are in the world. They are broadcast to (N, R, 3), so each may
        have shape (3,), (R, 3), (N, 1, 3) or (N, R, 3).
        """
        rays = {"origins": finite("origins", origins), "directions": directions_of("directions", directions)}
        shape = np.broadcast_shapes(rays["origins"].shape, rays["directions"].shape, (self.copies, 1, 3))
        if len(shape) != 3 or shape[0] != self.copies or rays["origins"].shape[-1:] != (3,):
            raise ValueError(f"the rays have shape {shape}; want ({self.copies}, R, 3)")
        inputs = {name: np.broadcast_to(array, shape) for name, array in rays.items()}
        return Hits(**self._process.call("rays", {"far": limit(far)}, inputs, hit_layouts(shape[:2]))[1])


def limit(far: float | None) -> float:
    """Returns a greatest distance as the protocol has it, where 0 stands for none."""
    if far is None or far == np.inf:
        return 0.0
    if not far > 0:
        raise ValueError(f"far is {far}; it must be positive")
    return float(far)
