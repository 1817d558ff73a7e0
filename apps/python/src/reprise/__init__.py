"""Cameras and lidar for robots, rendered on the CPU, as numpy arrays.

Start with a `Scene`. The world is right-handed with Z up, in metres. Joints are in radians,
fields of view in degrees, and quaternions in the order (w, x, y, z). Colours are sRGB from 0 to 1.

A scene has N copies. Every setter takes either one value, for all the copies, or an array
with one for each, and every result has N as its first dimension.
"""

from ._bodies import Body, Link, Part
from ._cameras import Camera, Images, Output
from ._errors import Error, ModelWarning, ProcessError
from ._lidar import Hits, Lidar, spinning_beams
from ._lights import Light
from ._scene import Scene

__all__ = [
    "Body",
    "Camera",
    "Error",
    "Hits",
    "Images",
    "Lidar",
    "Light",
    "Link",
    "ModelWarning",
    "Output",
    "Part",
    "ProcessError",
    "Scene",
    "spinning_beams",
]
