"""Catch files that GDAL would read only in part, as if they were whole."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from ..base.messages import InputError


def partly_read(name: str, reason: str) -> InputError:
    """Make the error for a layer of which a part is missing."""
    return InputError(
        "{name} can be read only in part ({reason}).",
        cure="Download or export it again, whole.",
        name=name,
        reason=reason.strip(),
    )


def check_whole(path: Path) -> None:
    """Refuse an OpenStreetMap file or a shapefile that is cut off."""
    check = {".pbf": _whole_pbf, ".osm": _whole_xml, ".shp": _whole_shapefile}.get(
        path.suffix.lower()
    )
    try:
        whole = check is None or not path.is_file() or check(path)
    except struct.error:  # Even a header is cut off.
        whole = False
    except OSError:  # The reader will say why.
        return
    if not whole:
        raise partly_read(path.name, "the file is cut off")


def _whole_pbf(path: Path) -> bool:
    """Step from block to block: each has a length, then a header with the size of its data."""
    size, at = path.stat().st_size, 0
    with path.open("rb") as file:
        while at < size:
            file.seek(at)
            (length,) = struct.unpack(">I", file.read(4))
            header = file.read(min(length, 65536))
            found = re.search(rb"\x18([\x80-\xff]{0,4}[\x00-\x7f])\Z", header)
            if found is None:
                return at == 0 and b"OSMHeader" not in header and size > 4  # Another kind of .pbf.
            at += 4 + length + sum((byte & 0x7F) << 7 * n for n, byte in enumerate(found[1]))
    return at == size


def _whole_xml(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        end = file.read()
    # Overpass closes the file properly when it gives up, and leaves a remark.
    return b"</osm>" in end and b"runtime error" not in end


def _whole_shapefile(path: Path) -> bool:
    with path.open("rb") as file:
        whole = 2 * struct.unpack(">24xI", file.read(28))[0] <= path.stat().st_size
    table = path.with_suffix(".dbf" if path.suffix.islower() else ".DBF")
    if whole and table.is_file():
        with table.open("rb") as file:
            rows, header, row = struct.unpack("<4xIHH", file.read(12))
        return header + rows * row <= table.stat().st_size
    return whole
