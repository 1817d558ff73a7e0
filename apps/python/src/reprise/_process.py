"""The child process that renders, and the lines of JSON that go to and from it."""

from __future__ import annotations

import json
import os
import selectors
import shutil
import subprocess
import tempfile
import threading
import weakref
from pathlib import Path
from typing import IO, Any, Mapping, NoReturn, Sequence

from numpy.typing import NDArray

from ._errors import Error, ProcessError
from ._memory import Block, Layout, SharedFile

# The version of the protocol, which apps/perfly/internal/batch describes.
PROTOCOL = 1

# How often, in seconds, a silent child is checked for life, and how long it may take to end.
POLL_INTERVAL = 0.25
GRACE = 2.0

# How many bytes of the child's last words go into an exception.
LAST_WORDS = 4000


def find_perfly() -> str:
    """Returns the perfly that the wheel bundles, or else the one on the PATH."""
    bundled = Path(__file__).with_name("perfly")
    found = str(bundled) if bundled.exists() else shutil.which("perfly")
    if found is None:
        raise ProcessError("perfly is neither bundled nor on the PATH; install reprise with pip, or pass perfly=PATH")
    return found


def stop(child: subprocess.Popen[bytes], files: Sequence[IO[bytes]]) -> None:
    """Ends a child by closing its standard input, which is among the files, or else by force."""
    for file in files:
        file.close()
    try:
        child.wait(GRACE)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


class Process:
    """A running `perfly batch`. Calls from several threads take turns."""

    def __init__(self, perfly: str, flags: Sequence[str]) -> None:
        if os.name != "posix":
            raise ProcessError("reprise runs on Linux and macOS; on Windows, use it under WSL")
        self.lock = threading.RLock()
        self.memory = SharedFile()
        self.scratch = Block(self.memory)
        self.log = tempfile.TemporaryFile(buffering=0)
        self.ended: str | None = None  # why no more calls can be made
        self.received = b""
        self.last_id = 0
        self.interrupted = False  # whether a call gave up before its reply came

        descriptor = self.memory.file.fileno()
        try:
            self.child = subprocess.Popen(
                [perfly, "batch", "-memory", str(descriptor), *flags],
                bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self.log,
                pass_fds=[descriptor],
            )
        except OSError as error:
            self.memory.file.close()
            self.log.close()
            raise ProcessError(f"cannot start {perfly}: {error.strerror}") from error
        assert self.child.stdin is not None and self.child.stdout is not None
        self.requests = self.child.stdin
        self.replies = self.child.stdout
        self.files = [self.requests, self.replies, self.memory.file, self.log]
        self.finalizer = weakref.finalize(self, stop, self.child, self.files)
        RUNNING.add(self)

        try:
            protocol = self.read_message().get("protocol")
            if protocol != PROTOCOL:
                raise ProcessError(f"{perfly} speaks version {protocol} of the protocol, and this package {PROTOCOL}")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Ends the child. Calling it again does nothing."""
        with self.lock:
            self.ended = self.ended or "the scene is closed"
            self.finalizer()
            self.scratch.mapping = None

    def disown(self) -> None:
        """Lets go of the child in a forked process, which must neither talk to it nor keep it alive."""
        self.lock = threading.RLock()  # a thread that did not survive the fork may hold the old one
        self.ended = "the scene belongs to the process that made it; make a new Scene in each worker"
        self.finalizer.detach()
        self.child.returncode = 0  # it is not this process's to wait for
        for file in self.files:
            file.close()

    def call(
        self,
        op: str,
        fields: Mapping[str, object],
        inputs: Mapping[str, NDArray[Any]] | None = None,
        outputs: Mapping[str, Layout] | None = None,
        block: Block | None = None,
    ) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """Makes a request, and returns the reply and the arrays that the child has filled.

        Those are copies, unless a block is given for them to stay in.
        """
        inputs = inputs or {}
        outputs = outputs or {}
        layouts = {name: Layout(array.dtype, array.shape) for name, array in inputs.items()}
        with self.lock:
            if self.ended is not None:
                raise ProcessError(self.ended)
            if self.interrupted:
                self.exchange({"op": "ping"})  # the child may still be using the memory
            arrays, places = (block or self.scratch).arrange({**layouts, **outputs})
            for name, array in inputs.items():
                arrays[name][...] = array
            reply = self.exchange({"op": op, "arguments": fields, "arrays": places})
            if "error" in reply:
                raise Error(reply["error"])
            return reply, {name: arrays[name] if block else arrays[name].copy() for name in outputs}

    def exchange(self, request: Mapping[str, object]) -> dict[str, Any]:
        """Sends a request and waits for its reply, passing over those of interrupted calls."""
        self.last_id += 1
        # The first newline ends any line that an interrupt cut short.
        unsent = b"\n" + json.dumps({"id": self.last_id, **request}, allow_nan=False).encode() + b"\n"
        self.interrupted = True
        try:
            while unsent:
                unsent = unsent[os.write(self.requests.fileno(), unsent):]
        except BrokenPipeError:
            self.report_death()
        while True:
            reply = self.read_message()
            if reply.get("id") == self.last_id:
                self.interrupted = False
                return reply

    def read_message(self) -> dict[str, Any]:
        """Returns the child's next line, which is empty if that is not a JSON object."""
        with selectors.PollSelector() as selector:
            selector.register(self.replies, selectors.EVENT_READ)
            while b"\n" not in self.received:
                if selector.select(POLL_INTERVAL):
                    data = os.read(self.replies.fileno(), 1 << 16)
                    if not data:
                        self.report_death()
                    self.received += data
                elif self.child.poll() is not None:  # some other process holds its end of the pipe
                    self.report_death()
        line, _, self.received = self.received.partition(b"\n")
        try:
            message = json.loads(line)
        except ValueError:
            return {}
        return message if isinstance(message, dict) else {}

    def report_death(self) -> NoReturn:
        """Raises the error for a child that has ended, with what it wrote to standard error."""
        stop(self.child, [self.requests])
        status = self.child.returncode
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        words = os.pread(self.log.fileno(), LAST_WORDS, 0).decode(errors="replace").strip()
        self.ended = f"perfly {how}: {words}" if words else f"perfly {how}"
        self.close()
        raise ProcessError(self.ended) from None


RUNNING: weakref.WeakSet[Process] = weakref.WeakSet()


def disown_all() -> None:
    """Runs in every process that is forked from this one."""
    for process in RUNNING:
        process.disown()
    RUNNING.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=disown_all)
