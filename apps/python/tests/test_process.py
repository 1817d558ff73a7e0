"""The life and death of the child process."""

import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import reprise

# Generous, for a machine that is overloaded. A test waits this long only if it fails.
PATIENCE = 60

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def wait_for_end(pid):
    deadline = time.monotonic() + PATIENCE
    while is_running(pid):
        assert time.monotonic() < deadline, f"process {pid} lives on"
        time.sleep(0.02)


def depth_of_floor(height):
    with reprise.Scene(threads=1) as scene:
        scene.add_shape("plane", 10)
        camera = scene.add_camera(4, 4)
        camera.look_at((0, 0, height), (0, 0, 0))
        return round(float(camera.render("depth").depth.max()), 3)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers(method, camera):
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(depth_of_floor, [1, 2, 3]).get(PATIENCE) == [1, 2, 3]
    assert camera.render().rgb.shape == (2, 48, 64, 3)


def test_a_scene_stays_with_its_process(scene, camera):
    def use_and_close():
        with pytest.raises(reprise.ProcessError, match="new Scene in each worker"):
            camera.render()
        scene.close()

    worker = multiprocessing.get_context("fork").Process(target=use_and_close)
    worker.start()
    worker.join(PATIENCE)
    assert worker.exitcode == 0
    camera.render()
    with pytest.raises(TypeError, match="new Scene in each worker"):
        pickle.dumps(scene)


def test_threads_take_turns(scene):
    scene.add_shape("plane", 10)

    def depth(height):
        camera = scene.add_camera(4, 4)
        camera.look_at((0, 0, height), (0, 0, 0))
        return round(float(camera.render("depth").depth.max()))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(depth, range(1, 9))) == list(range(1, 9))


def test_a_child_that_dies_during_a_call_is_an_exception(scene, camera):
    os.kill(scene.pid, signal.SIGSTOP)
    threading.Timer(0.1, os.kill, (scene.pid, signal.SIGKILL)).start()
    for _ in range(2):
        with pytest.raises(reprise.ProcessError, match="killed by signal 9"):
            camera.render()


@on_linux
def test_a_child_that_dies_between_calls_is_an_exception(scene, camera):
    os.kill(scene.pid, signal.SIGKILL)
    wait_for_end(scene.pid)
    with pytest.raises(reprise.ProcessError, match="killed by signal 9"):
        camera.render()


def test_an_interrupted_call_leaves_the_scene_usable(scene, camera):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, interrupt)
    os.kill(scene.pid, signal.SIGINT)  # a terminal sends it to both
    os.kill(scene.pid, signal.SIGSTOP)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            while True:
                camera.render()
    finally:
        signal.signal(signal.SIGALRM, before)
        os.kill(scene.pid, signal.SIGCONT)
    scene.set_background((1, 1, 1))
    assert camera.render().rgb.min() == 255


def test_failures_to_start(tmp_path):
    with pytest.raises(reprise.ProcessError, match="cannot start"):
        reprise.Scene(perfly=tmp_path / "missing")
    with pytest.raises(reprise.ProcessError, match="status 2.*samples"):
        reprise.Scene(samples=3)
    newer = tmp_path / "newer"
    newer.write_text("#!/bin/sh\necho '{\"protocol\": 99}'\n")
    newer.chmod(0o755)
    with pytest.raises(reprise.ProcessError, match="version 99 of the protocol"):
        reprise.Scene(perfly=newer)


@on_linux
@pytest.mark.parametrize("closed", [True, False])
def test_nothing_is_left_behind(closed):
    gc.collect()
    descriptors = len(os.listdir("/proc/self/fd"))
    scene = reprise.Scene()
    scene.add_camera(8, 8).render()
    pid = scene.pid
    assert not any("socket" in os.readlink(fd) for fd in Path(f"/proc/{pid}/fd").iterdir())
    if closed:
        scene.close()
        with pytest.raises(reprise.ProcessError, match="closed"):
            scene.add_shape("box")
    else:
        del scene
    assert not Path(f"/proc/{pid}").exists()
    assert len(os.listdir("/proc/self/fd")) == descriptors
    assert "memfd:reprise" not in Path("/proc/self/maps").read_text()


@on_linux
@pytest.mark.parametrize("fork", ["os.fork()", "ctypes.CDLL(None).fork()"])
def test_the_child_ends_when_its_parent_is_killed(fork):
    """A fork lives on, and if Python did not see it made, it holds the pipes open."""
    program = f"""
import ctypes, os, sys, reprise
scene = reprise.Scene()
if {fork} != 0:
    print(scene.pid, flush=True)
os.read(0, 1)
os._exit(0)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()
        wait_for_end(child)
