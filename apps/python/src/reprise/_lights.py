"""Lights."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._arrays import batched, colors, unit
from ._entity import Entity


class Light(Entity):
    """A light, made by `Scene.add_light`."""

    def set(
        self,
        *,
        position: ArrayLike | None = None,
        direction: ArrayLike | None = None,
        color: ArrayLike | None = None,
        intensity: ArrayLike | None = None,
    ) -> None:
        """Changes what is given, in all copies alike or in each.

        Args:
            position: Where a point or spot light is, of shape (3,) or (N, 3).
            direction: The way that a directional or spot light shines, of shape (3,) or (N, 3).
            color: RGB, of shape (3,) or (N, 3).
            intensity: A number, or of shape (N,). A directional light of intensity π makes a white
                surface that faces it white. Others fall off with the square of the distance.
        """
        copies = self._shared.copies
        if position is not None:
            self._set("position", batched("position", position, copies, 3))
        if direction is not None:
            self._set("direction", unit("direction", batched("direction", direction, copies, 3)))
        if color is not None:
            self._set("color", colors("color", color, copies))
        if intensity is not None:
            self._set("intensity", batched("intensity", intensity, copies))
