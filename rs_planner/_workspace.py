"""Keeps a workspace's `msg` and `srv` in reach when another copy of the package is imported.

Only colcon generates them. A copy from pip, or the checkout when Python starts in its root, may
come first on `sys.path` and would hide them.
"""

import os
import sys
import warnings

from rs_planner._version import __version__, version_of


def interface_folders(package_folder: str) -> list[str]:
    """What the package in `package_folder` must add to its `__path__` to find the interfaces."""
    if _has_interfaces(package_folder):
        return []
    for entry in sys.path:
        built = os.path.join(entry, "rs_planner")
        if _has_interfaces(built):
            _warn_if_versions_differ(package_folder, built)
            return [os.path.abspath(built)]
    return []


def _has_interfaces(package_folder: str) -> bool:
    return os.path.isfile(os.path.join(package_folder, "srv", "__init__.py"))


def _warn_if_versions_differ(package_folder: str, built: str) -> None:
    built_version = version_of(built)
    if built_version != __version__:
        warnings.warn(
            f"rs_planner {__version__} in {package_folder} hides version {built_version} in "
            f"{built}, and uses its msg and srv. Rebuild the workspace, or remove one copy.",
            RuntimeWarning,
            stacklevel=3,
        )
