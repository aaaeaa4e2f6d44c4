"""Find the data in a zip. By itself, GDAL looks into no folder there."""

from __future__ import annotations

import zipfile
from pathlib import Path, PurePosixPath

_MAP_SUFFIXES = frozenset(
    ".shp .gpkg .gdb .geojson .geojsonl .fgb .gml .kml .tab .mif .sqlite .parquet .osm .pbf".split()
)
_TABLE_SUFFIXES = frozenset(
    ".json .csv .xlsx .ods .dbf".split()
)  # Beside maps, they describe them.


def datasets_in_zip(path: Path) -> dict[str, str]:
    """Give GDAL's name for each dataset, by its path within the zip. Other files have none."""
    if path.suffix.lower() != ".zip":
        return {}
    try:
        with zipfile.ZipFile(path) as archive:
            files = [PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()]
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):  # GDAL will say why.
        return {}
    # macOS adds a hidden twin of each file.
    files = [file for file in files if not file.name.startswith("._")]
    geodatabases = {file.parent for file in files if file.parent.suffix.lower() == ".gdb"}
    members = sorted({*files, *geodatabases})
    maps = [member for member in members if member.suffix.lower() in _MAP_SUFFIXES]
    tables = [member for member in members if member.suffix.lower() in _TABLE_SUFFIXES]
    return {str(member): f"/vsizip/{path.absolute()}/{member}" for member in maps or tables}
