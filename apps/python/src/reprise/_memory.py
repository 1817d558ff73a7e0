"""The memory that arrays cross in: one file with no name, which both processes map.

Since the file has no name, the system frees it when both have ended, however they end.
"""

from __future__ import annotations

import math
import mmap
import os
import tempfile
import weakref
from collections import deque
from typing import IO, Any, Mapping, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

# Arrays start on cache lines, so that no two share one.
ALIGNMENT = 64


class Layout(NamedTuple):
    """The type and shape of an array."""

    dtype: DTypeLike
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of bytes."""
        return np.dtype(self.dtype).itemsize * math.prod(self.shape)


def round_up(n: int, step: int) -> int:
    """Returns the least multiple of step that is not less than n."""
    return -(-n // step) * step


class SharedFile:
    """The file, which only grows. Pages that nobody has touched cost nothing."""

    def __init__(self) -> None:
        self.file: IO[bytes]
        if hasattr(os, "memfd_create"):
            self.file = os.fdopen(os.memfd_create("reprise"), "r+b", buffering=0)
        else:
            self.file = tempfile.TemporaryFile(buffering=0)
        self.size = 0

    def extend(self, size: int) -> tuple[int, mmap.mmap]:
        """Adds size bytes or more, and returns where they start and their mapping."""
        size = round_up(size, mmap.ALLOCATIONGRANULARITY)
        start = self.size
        self.file.truncate(start + size)
        self.size += size
        return start, mmap.mmap(self.file.fileno(), size, offset=start)


class Block:
    """A part of the file that is used again and again, and moves to the end when it must grow.

    Arrays keep their mapping alive, so one that outlives its block, or the scene, stays readable.
    """

    def __init__(self, file: SharedFile) -> None:
        self.file = file
        self.start = 0
        self.mapping: mmap.mmap | None = None

    def arrange(self, layouts: Mapping[str, Layout]) -> tuple[dict[str, NDArray[Any]], dict[str, dict[str, int]]]:
        """Makes room for some arrays. Returns them, and their places in the file for a request."""
        needed = sum(round_up(layout.size, ALIGNMENT) for layout in layouts.values())
        room = 0 if self.mapping is None else len(self.mapping)
        if self.mapping is None or needed > room:
            # Doubling keeps all the space that is left behind smaller than the block.
            self.start, self.mapping = self.file.extend(max(needed, 2 * room, 1))
        arrays: dict[str, NDArray[Any]] = {}
        places = {}
        offset = 0
        for name, layout in layouts.items():
            flat = np.frombuffer(self.mapping, layout.dtype, math.prod(layout.shape), offset)
            arrays[name] = flat.reshape(layout.shape)
            places[name] = {"offset": self.start + offset, "size": layout.size}
            offset += round_up(layout.size, ALIGNMENT)
        return arrays, places


class Copier:
    """Copies arrays into the memory of earlier copies that have been dropped.

    Memory that is new costs a page fault for every 4 KB, which takes several times as long as the copying.
    """

    def __init__(self) -> None:
        self.spares: deque[NDArray[np.uint8]] = deque(maxlen=2)

    def copy(self, array: NDArray[Any]) -> NDArray[Any]:
        """Returns a copy that shares its memory with no array that is still in use."""
        memory = self.spares.pop() if self.spares else None
        if memory is None or memory.nbytes != array.nbytes:
            memory = np.empty(array.nbytes, np.uint8)
        # Since this is made from a buffer and not an array, every view of it keeps it alive.
        flat = np.frombuffer(memory.data, array.dtype)
        weakref.finalize(flat, self.spares.append, memory)
        result = flat.reshape(array.shape)
        result[...] = array
        return result
