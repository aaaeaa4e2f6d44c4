"""Which file is a project's own."""

from __future__ import annotations

import os
import re
from itertools import count
from pathlib import Path

from qgis.core import QgsProject

from ...mcm.base.messages import InputError
from ...mcm.files.geopackage.project_file import Contents, read_contents
from ...mcm.files.output_checks import same_file

_UNSAFE = re.compile(r'[|#?*:<>"/\\]')  # To GDAL, or in a file's name on Windows.


def owner_name(project: QgsProject, study_id: str) -> str:
    """Tell a project from others of its name, and from its own copies under other names."""
    name = f"{study_id}/{Path(_file_of(project)).name}/{project.baseName()}"
    return name.encode(errors="backslashreplace").decode()


def own_file(project: QgsProject, owner: str, last: Path | None, avoided: Path | None) -> Path:
    """Give the file beside a project that it saved before, or else a name that is free.

    Of several, it is the `last` that it used. `avoided` is a file that could not be read.
    It must stay as it is, or be able to come back.
    """
    folder = _folder(project)
    stem = _UNSAFE.sub("_", project.baseName()) + "_congestion"

    def is_allowed(path: Path) -> bool:
        return avoided is None or not same_file(path, avoided)

    present = [path for path in sorted(folder.glob("*.gpkg")) if path.name.startswith(stem)]
    present.sort(key=lambda path: last is None or path.name != last.name)
    for path in filter(is_allowed, present):
        contents = contents_if_ours(path)
        if contents is not None and contents.owner == owner:
            return path
    names = (f"{stem}.gpkg" if number == 1 else f"{stem}_{number}.gpkg" for number in count(1))
    paths = (folder / name for name in names)
    return next(path for path in paths if not os.path.lexists(path) and is_allowed(path))


def contents_if_ours(path: Path) -> Contents | None:
    """Give what a file holds, if this release can read it as the file of some project."""
    try:
        return read_contents(path)
    except InputError:
        return None


def _file_of(project: QgsProject) -> str:
    """Give the project's file, or the GeoPackage that holds it. In a database it has none."""
    storage = project.projectStorage()
    return str(storage.filePath(project.fileName()) if storage else project.absoluteFilePath())


def _folder(project: QgsProject) -> Path:
    if _file_of(project):
        return Path(_file_of(project)).absolute().parent
    if project.presetHomePath():
        return Path(project.homePath())
    raise InputError(
        "The project is in a database, and has no folder for its results.",
        cure="Choose one as “Project home” in Project ▸ Properties ▸ General, and save again.",
    )
