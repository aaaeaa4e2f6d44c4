"""How a setting names a fitted demand that a QGIS project keeps. Nothing here needs numpy.

Its name comes of its content, so a source that has gone stale still says which fit it meant.
"""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

_DIGITS = 12
_NAME = re.compile(rf"(?:^|[/\\=])(fit_[0-9a-f]{{{_DIGITS}}}\.json)$")
_OPTION = "|fit="


def name_for(demand_json: str) -> str:
    """Name a fitted demand. It ends as a file's name does, which the toolbox asks of a source."""
    return f"fit_{hashlib.sha256(demand_json.encode()).hexdigest()[:_DIGITS]}.json"


def name_in(source: str) -> str:
    """Give the name of the fit that a source means, or nothing if it is any other file."""
    match = _NAME.search(source)
    return match[1] if match else ""


def source_in(project_file: Path, name: str) -> str:
    """Spell the source of a fit in a project's GeoPackage."""
    return f"{project_file}{_OPTION}{name}"


def is_in_project_file(source: str) -> bool:
    """Tell whether a source names a fit in a project's GeoPackage."""
    return _OPTION in source
