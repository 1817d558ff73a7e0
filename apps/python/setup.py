"""Builds perfly with Go, and bundles it in the wheel. The rest is in pyproject.toml."""

from __future__ import annotations

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.errors import ExecError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent


class BuildWithPerfly(build_py):
    """Puts a static perfly, which has no window, beside the package's modules."""

    def run(self) -> None:
        super().run()
        go = shutil.which("go")
        if go is None:
            raise ExecError("building reprise needs Go on the PATH (https://go.dev/dl); a built wheel does not")
        if not (REPOSITORY / "go.mod").exists():
            raise ExecError("reprise is built inside its repository: use 'pip install .' or 'python -m build --wheel'")
        packages = HERE / "src" if getattr(self, "editable_mode", False) else Path(self.build_lib).resolve()
        output = packages / "reprise" / "perfly"
        flags = ["-tags=nowindow", "-buildvcs=false", "-ldflags=-s -w"]
        command = [go, "build", *flags, "-o", str(output), "./apps/perfly"]
        if subprocess.run(command, cwd=REPOSITORY, env={**os.environ, "CGO_ENABLED": "0"}).returncode != 0:
            raise ExecError("Go could not build perfly; its messages are above")


class PlatformDistribution(Distribution):
    """Marks the package as made for one platform, although it has no extension module."""

    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """Tags the wheel for every Python 3, since perfly does not link with it."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithPerfly, "bdist_wheel": AnyPythonWheel})
