"""Installs the library with pip, without ROS. colcon uses CMakeLists.txt instead."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py

MANIFEST = Path(__file__).with_name("package.xml")


class BuildWithManifest(build_py):
    """Puts package.xml inside the package, where the library reads its version."""

    def run(self) -> None:
        super().run()
        package = Path(self.build_lib, "rs_planner")
        package.mkdir(parents=True, exist_ok=True)
        self.copy_file(str(MANIFEST), str(package / MANIFEST.name))


setup(
    version=ElementTree.parse(MANIFEST).findtext("version"),
    cmdclass={"build_py": BuildWithManifest},
)
