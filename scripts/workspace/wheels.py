"""The virtual environment: the library's needs, the development tools and ROS 2 from wheels."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import host
from folder import ROOT, Folder, SetupError, is_stamped, prepend, say

REQUIREMENTS = ROOT / "scripts" / "requirements"
# Would mix the packages of another Python or ROS into the environment.
FOREIGN_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "AMENT_PREFIX_PATH", "COLCON_PREFIX_PATH")
PRINT_HEADER_FOLDERS = (
    "import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), sep=';')"
)


class VirtualEnvironment:
    """Made on first use, and made anew if it was moved, broken or left half installed."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.prefix = folder.path / "venv"
        self.python = self.prefix / "bin" / "python3"
        self._whole = self.prefix / "whole.stamp"
        if not (is_stamped(self._whole, str(self.prefix)) and self.python.exists()):
            self._create()

    def variables(self) -> dict[str, str]:
        """The caller's environment, with this one activated."""
        environment = dict(os.environ)
        if environment.get("VIRTUAL_ENV") != str(self.prefix):
            for name in FOREIGN_VARIABLES:
                environment.pop(name, None)
        environment["VIRTUAL_ENV"] = str(self.prefix)
        prepend(environment, "PATH", self.prefix / "bin")
        # Modules are installed uncompiled, and would be compiled again at every import.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        # The ROS wheels restart every interpreter to set the library path, unless told it is set.
        libraries = sorted(self.prefix.glob("lib/python*/site-packages/ros_*.libs"))
        if libraries:
            prepend(environment, "LD_LIBRARY_PATH", self.prefix / "lib", *libraries)
            environment["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"
        return environment

    def ros_variables(self) -> dict[str, str]:
        """As `variables`, with the ROS 2 wheels sourced and kept off the network by default."""
        environment = self.variables()
        prepend(environment, "AMENT_PREFIX_PATH", self.prefix)
        prepend(environment, "CMAKE_PREFIX_PATH", self.prefix)
        environment[host.ON_WHEELS] = "1"
        environment["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"  # the only one installed
        environment.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        return environment

    def has(self, group: str) -> bool:
        """Whether scripts/requirements/GROUP.txt is installed as it now reads."""
        return is_stamped(self._stamp(group), _requirements(group).read_text())

    def install(self, groups: Sequence[str]) -> None:
        """Install those of the groups that are not there yet."""
        missing = [group for group in groups if not self.has(group)]
        if not missing:
            return
        self._whole.unlink()
        try:
            self._pip(missing)
        except SetupError:
            # pip fetches everything before it changes anything, so a failed fetch harms nothing.
            if "Installing collected" not in self._folder.last_output():
                self._whole.write_text(str(self.prefix))
            raise
        if "ros" in missing:
            self._point_at_our_headers()
        for group in missing:
            self._mark_installed(group)
        self._whole.write_text(str(self.prefix))

    def install_if_possible(self, group: str) -> None:
        """Install a group that some platforms lack. CI goes without nothing."""
        try:
            self.install([group])
        except SetupError:
            if os.environ.get("CI") or not self._whole.exists():
                raise
            say(f"Going on without scripts/requirements/{group}.txt. What needs it is left out.")

    def identity(self) -> str:
        """Changes whenever what was built on this environment is no longer valid."""
        return f"{self.prefix} {self._stamp('ros').stat().st_mtime_ns}"

    def _stamp(self, group: str) -> Path:
        return self.prefix / f"{group}.stamp"

    def _mark_installed(self, group: str) -> None:
        self._stamp(group).write_text(_requirements(group).read_text())

    def _create(self) -> None:
        host.require_venv()
        version = "python{}.{}".format(*sys.version_info)
        in_this_one = Path(sys.prefix) == self.prefix
        python = Path(sys.base_prefix, "bin", version) if in_this_one else Path(sys.executable)
        shutil.rmtree(self.prefix, ignore_errors=True)
        self._folder.run(
            f"Making a virtual environment in {self.prefix}",
            [python, "-m", "venv", self.prefix],
            self.variables(),
        )
        self._whole.write_text(str(self.prefix))

    def _pip(self, groups: Sequence[str]) -> None:
        # Most installed modules are never imported, so compiling them all would be wasted time.
        command: list[str | Path] = [self.python, "-m", "pip", "install", "--no-compile"]
        command += ["--prefer-binary", "--no-input", "--no-user"]
        for group in groups:
            command += ["--requirement", _requirements(group)]
        doing = f"Installing wheels from scripts/requirements ({', '.join(groups)})"
        self._folder.run(doing, command, self.variables())

    def _point_at_our_headers(self) -> None:
        """The wheels name Python's and NumPy's headers on the machine that built them."""
        headers = subprocess.check_output(
            [self.python, "-c", PRINT_HEADER_FOLDERS], env=self.variables(), text=True
        ).strip()
        for export in self.prefix.glob("share/*/cmake/*pyExport.cmake"):
            text = re.sub(
                r'(?<=INTERFACE_INCLUDE_DIRECTORIES ")[^"]*numpy[^"]*',
                lambda _: headers,
                export.read_text(),
            )
            export.write_text(text)


def _requirements(group: str) -> Path:
    return REQUIREMENTS / f"{group}.txt"
