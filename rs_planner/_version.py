"""The version, which stands in package.xml alone."""

import os


def version_of(package_folder: str) -> str:
    """The version of the copy of this package in `package_folder`, or "unknown"."""
    # An installation holds the manifest inside the package, a checkout beside it.
    for folder in (package_folder, os.path.dirname(package_folder)):
        try:
            with open(os.path.join(folder, "package.xml"), encoding="utf-8") as manifest:
                text = manifest.read()
        except OSError:
            continue
        if "<name>rs_planner</name>" in text:
            return text.partition("<version>")[2].partition("</version>")[0].strip()
    return "unknown"


__version__ = version_of(os.path.dirname(os.path.abspath(__file__)))
