"""What bodies, lights and cameras have in common: properties with a value in each copy."""

from __future__ import annotations

from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, changed_poses, identities, resized
from ._memory import Layout
from ._process import Process


class Shared:
    """What a scene and all its entities share."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.copies = 1
        self.ids = 1  # one more than the greatest object ID
        # The values that have been set, by the entity's handle and the property's name. The
        # renderer makes new copies in their first state, and is then sent these again.
        self.properties: dict[tuple[int, str], Floats] = {}

    def __reduce__(self) -> NoReturn:
        raise TypeError("a scene and its parts cannot be sent to another process; make a new Scene in each worker")

    def send(self, handle: int, name: str, values: Floats) -> None:
        """Sets a property in every copy."""
        values = np.array(values, dtype=np.float64)
        with self.process.lock:
            self.process.call("set", {"handle": handle, "property": name}, {"values": values})
            self.properties[handle, name] = values

    def replicate(self, copies: int) -> None:
        """Changes the number of copies."""
        with self.process.lock:
            self.process.call("replicate", {"copies": copies}, {})
            self.copies = copies
            for (handle, name), values in list(self.properties.items()):
                self.send(handle, name, resized(values, copies))


class Entity:
    """Something that is in every copy of a scene."""

    def __init__(self, shared: Shared, handle: int) -> None:
        self._shared = shared
        self._handle = handle

    def _set(self, name: str, values: Floats) -> None:
        self._shared.send(self._handle, name, values)

    def _get(self, name: str, first: Floats) -> Floats:
        """Returns a copy of a property's values, or first if it has never been set."""
        return self._shared.properties.get((self._handle, name), first).copy()

    def _change_pose(self, position: ArrayLike | None, quaternion: ArrayLike | None, matrix: ArrayLike | None) -> None:
        poses = self._get("pose", identities(self._shared.copies))
        self._set("pose", changed_poses(poses, position, quaternion, matrix))

    def _locate(self) -> Floats:
        """Returns its transform to the world in each copy."""
        layouts = {"poses": Layout(np.float64, (self._shared.copies, 4, 4))}
        _, arrays = self._shared.process.call("locate", {"handle": self._handle}, outputs=layouts)
        return arrays["poses"]
