"""Import a package only when it is needed, and explain how to get a missing one."""

from __future__ import annotations

import importlib
import re
import sys
from pathlib import Path
from typing import Any

from .messages import InputError, Note, note

_OLDEST_VERSIONS = {
    "numpy": (1, 20),
    "scipy": (1, 5),
    "pyproj": (2, 6),
    "pyogrio": (0, 7),
    "shapely": (1, 8),
    "h5py": (3, 0),
}


def require(name: str) -> Any:
    """Import a package, or refuse with the cure for this platform."""
    try:
        module = importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            "The Python package {name} is missing or broken ({reason}).",
            cure="{steps}",
            name=name,
            reason=str(error),
            steps=_how_to_install(name),
        ) from error
    _check_version(name, getattr(module, "__version__", ""))
    return module


def is_in_qgis() -> bool:
    """Tell whether this runs in QGIS's own Python."""
    return "qgis" in sys.modules


def _check_version(name: str, version: str) -> None:
    numbers = re.findall(r"\d+", version)
    major_minor = tuple(int(number) for number in numbers[:2])
    if major_minor and major_minor < _OLDEST_VERSIONS.get(name, ()):
        raise InputError(
            "The Python package {name} is too old: {version}, where {oldest} or later is needed.",
            cure="{steps}",
            name=name,
            version=version,
            oldest=".".join(map(str, _OLDEST_VERSIONS[name])),
            steps=_how_to_install(name),
        )


def _how_to_install(module: str) -> Note:
    name = module.replace("_", "-")
    if not is_in_qgis():
        return note("Run: python -m pip install --upgrade {name}", name=name)
    if (Path(sys.prefix) / "conda-meta").is_dir():
        steps = "Run “conda install -c conda-forge {name}” in QGIS's environment"
    elif sys.platform == "win32":
        steps = "Run OSGeo4W Setup, choose Advanced Install and add python3-{name}"
    elif sys.platform == "darwin":
        steps = "Install the current QGIS for macOS, which includes {name}"
    else:
        steps = (
            "Install your system's package (on Debian or Ubuntu: sudo apt install python3-{name})"
        )
    return note("{steps}, then restart QGIS.", steps=note(steps, name=name))
