"""The things that a scene shows."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, batched, colors
from ._entity import Entity, Shared


class Part(Entity):
    """A body, or one link of a robot. A camera or a lidar can be mounted on it.

    Attributes:
        name: Its name.
        id: Its value in `Images.ids`, which is the same in every copy. The pixels of a robot
            have the IDs of its links.
    """

    def __init__(self, shared: Shared, handle: int, name: str, object_id: int) -> None:
        super().__init__(shared, handle)
        self.name = name
        self.id = object_id

    def __repr__(self) -> str:
        return f"<reprise.{type(self).__name__} {self.name!r}, ID {self.id}>"

    def set_color(self, color: ArrayLike) -> None:
        """Sets an RGB or RGBA colour, of shape (3,), (4,), (N, 3) or (N, 4).

        It is the base colour of a mesh or shape, and tints a model that was loaded. What is not
        opaque is left out of depth and the other labels.
        """
        self._set("color", colors("color", color, self._shared.copies))

    def set_class(self, class_id: ArrayLike) -> None:
        """Sets its value in `Images.classes`. On a link, 0 stands for the class of the robot."""
        self._set("class", batched("class_id", class_id, self._shared.copies))

    def world_pose(self) -> Floats:
        """Returns the (N, 4, 4) transforms from its coordinates to the world's."""
        return self._locate()


class Link(Part):
    """A rigid part of a robot. Find it in `Body.links`."""


class Body(Part):
    """A model, mesh or shape in a scene. If it came from a URDF file, it has links and joints.

    Attributes:
        links: Its links, by name.
        ids: The values that its pixels can have in `Images.ids`.
        joint_names: Its degrees of freedom, in the order that `set_joints` takes them. Fixed and
            mimic joints are not among them, and a planar or floating joint has several.
        joint_limits: The lower and upper limit of each, of shape (joints, 2). They may be infinite.
        animation_seconds: The length of its first animation, or 0.
    """

    def __init__(self, shared: Shared, name: str, reply: Mapping[str, Any]) -> None:
        super().__init__(shared, reply["handle"], name, reply["object_id"])
        self.links: dict[str, Link] = {
            link["name"]: Link(shared, link["handle"], link["name"], link["object_id"])
            for link in reply.get("links", [])
        }
        self.ids: tuple[int, ...] = tuple(link.id for link in self.links.values()) or (self.id,)
        joints = reply.get("joints", [])
        self.joint_names: tuple[str, ...] = tuple(joint["name"] for joint in joints)
        limits = [joint.get("limits", (-np.inf, np.inf)) for joint in joints]
        self.joint_limits: NDArray[np.float64] = np.array(limits, dtype=np.float64).reshape(-1, 2)
        self.animation_seconds: float = reply.get("seconds", 0.0)
        shared.ids = max(self.id, *self.ids) + 1

    def set_color(self, color: ArrayLike) -> None:
        """Sets its colour, or that of all its links; see `Part.set_color`."""
        super().set_color(color)
        for link in self.links.values():
            self._shared.properties.pop((link._handle, "color"), None)

    def set_pose(
        self, position: ArrayLike | None = None, quaternion: ArrayLike | None = None, *, matrix: ArrayLike | None = None
    ) -> None:
        """Places it in the world. What is not given stays as it is.

        Args:
            position: Of shape (3,) or (N, 3).
            quaternion: (w, x, y, z), of shape (4,) or (N, 4).
            matrix: In place of both, a transform of shape (4, 4) or (N, 4, 4). It may scale.
        """
        self._change_pose(position, quaternion, matrix)

    def set_visible(self, visible: ArrayLike) -> None:
        """Shows it or hides it, from cameras and lidar alike. So copies can hold different things."""
        self._set("visible", batched("visible", visible, self._shared.copies))

    @property
    def joints(self) -> Floats:
        """A copy of the joints' values, of shape (N, joints)."""
        return self._get("joints", np.zeros((self._shared.copies, len(self.joint_names))))

    def set_joints(self, values: ArrayLike | Mapping[str, ArrayLike]) -> None:
        """Poses the joints, in radians or metres. Values are not clamped to the limits.

        Args:
            values: All of them, of shape (joints,) or (N, joints). Or some of them by name, each
                a number or of shape (N,).
        """
        copies = self._shared.copies
        if not isinstance(values, Mapping):
            self._set("joints", batched("values", values, copies, len(self.joint_names)))
            return
        joints = self.joints
        for name, value in values.items():
            if name not in self.joint_names:
                raise KeyError(f"{self.name} has no joint {name!r} that can be set; it has {list(self.joint_names)}")
            joints[:, self.joint_names.index(name)] = batched(name, value, copies)
        self._set("joints", joints)

    def set_time(self, seconds: ArrayLike) -> None:
        """Poses an animated model as it is that far into its first animation, which loops."""
        self._set("time", batched("seconds", seconds, self._shared.copies))

    def remove(self) -> None:
        """Takes it out of the scene for good, and frees its memory. Its IDs are not used again."""
        self._shared.process.call("remove", {"handle": self._handle})
        gone = {self._handle, *(link._handle for link in self.links.values())}
        self._shared.properties = {key: value for key, value in self._shared.properties.items() if key[0] not in gone}


def mount_handle(shared: Shared, mount: Part | None) -> int:
    """Returns the handle of what a sensor is mounted on, which is 0 for the world."""
    if mount is None:
        return 0
    if not isinstance(mount, Part) or mount._shared is not shared:
        raise ValueError("mount must be a body of the same scene, or one of its links, as in robot.links['hand']")
    return mount._handle
