"""Catch files that GDAL would read only in part, as if they were whole."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from ..base.messages import InputError

_LONGEST_PBF_HEADER = 65536
# A block's header ends with the size of its data: the tag 0x18, then a number in 1 to 5 bytes.
_PBF_DATA_SIZE = re.compile(rb"\x18([\x80-\xff]{0,4}[\x00-\x7f])\Z")
_XML_TAIL_BYTES = 4096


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
    checks = {".pbf": _is_whole_pbf, ".osm": _is_whole_xml, ".shp": _is_whole_shapefile}
    is_whole = checks.get(path.suffix.lower())
    try:
        if is_whole is None or not path.is_file():
            return
        whole = is_whole(path)
    except struct.error:  # Even a header is cut off.
        whole = False
    except OSError:  # The reader will say why.
        return
    if not whole:
        raise partly_read(path.name, "the file is cut off")


def _is_whole_pbf(path: Path) -> bool:
    """Step from block to block: each has the size of its header, the header, and then data."""
    file_size = path.stat().st_size
    block_start = 0
    with path.open("rb") as file:
        while block_start < file_size:
            file.seek(block_start)
            (header_size,) = struct.unpack(">I", file.read(4))
            header = file.read(min(header_size, _LONGEST_PBF_HEADER))
            data_size = _PBF_DATA_SIZE.search(header)
            if data_size is None:
                # Vector tiles are named .pbf too, and are left for the reader to judge.
                another_format = block_start == 0 and file_size > 4 and b"OSMHeader" not in header
                return another_format
            block_start += 4 + header_size + _varint(data_size[1])
    return block_start == file_size


def _varint(encoded: bytes) -> int:
    """Read a number as Protocol Buffers store it: seven bits to a byte, the lowest first."""
    return sum((byte & 0x7F) << (7 * place) for place, byte in enumerate(encoded))


def _is_whole_xml(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _XML_TAIL_BYTES, 0))
        tail = file.read()
    # Overpass closes the file properly when it gives up, and leaves a remark.
    return b"</osm>" in tail and b"runtime error" not in tail


def _is_whole_shapefile(path: Path) -> bool:
    with path.open("rb") as file:
        (two_byte_words,) = struct.unpack(">24xI", file.read(28))
    if path.stat().st_size < 2 * two_byte_words:
        return False
    table = path.with_suffix(".dbf" if path.suffix.islower() else ".DBF")
    return not table.is_file() or _is_whole_dbf(table)


def _is_whole_dbf(path: Path) -> bool:
    with path.open("rb") as file:
        row_count, header_size, row_size = struct.unpack("<4xIHH", file.read(12))
    full_size: int = header_size + row_count * row_size
    return path.stat().st_size >= full_size
