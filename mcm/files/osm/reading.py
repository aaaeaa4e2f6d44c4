"""Open an OpenStreetMap file. As in GDAL, its content tells its format, and not its name."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Callable, cast

from ...base.arrays import IntArray
from ...base.memory import memory_for_reading
from ...base.messages import InputError, Note, note
from .extract import DamageError, Extract, UnsupportedError
from .pbf import read_pbf, scan_pbf
from .ways import Ways
from .xml_text import read_xml
from .xml_ways import Drawing, draw_xml, scan_xml

_HEAD_BYTES = 1024  # As many as GDAL looks at.
_PBF_MARK = b"OSMHeader"
_XML_MARK = b"<osm"
_SUFFIXES = (".osm", ".pbf")
_PACKING_ERRORS = (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile)


def is_osm_file(path: Path) -> bool:
    """Tell whether a file is in one of OpenStreetMap's own formats."""
    try:
        with _opened(path) as file:
            return _is_osm(file.read(_HEAD_BYTES))
    except (OSError, DamageError, UnsupportedError, *_PACKING_ERRORS):
        # `read_extract` will say what is wrong, if it is ever called.
        return any(suffix.lower() in _SUFFIXES for suffix in path.suffixes)


def read_extract(
    path: Path, signs: Collection[str], check_cancelled: Callable[[], None]
) -> Extract:
    """Read the turn restrictions, the barriers, and the nodes with these values of `highway`."""
    with _reading(path, note("turn bans and signs")) as (file, is_pbf):
        read = read_pbf if is_pbf else read_xml
        return read(file, signs, check_cancelled)


def read_ways(path: Path, wanted: IntArray, check_cancelled: Callable[[], None]) -> Ways | Drawing:
    """Read the nodes of at least the wanted ways. Where GDAL cannot draw the roads, do that too."""
    with _reading(path, note("ways")) as (file, is_pbf):
        if is_pbf:
            return scan_pbf(file, wanted, check_cancelled)
        ways = scan_xml(file, check_cancelled)
        file.seek(0)
        return ways or draw_xml(file, check_cancelled)


@contextmanager
def _reading(path: Path, things: Note) -> Iterator[tuple[IO[bytes], bool]]:
    """Give the open file and whether it is a .pbf, and explain whatever goes wrong."""
    try:
        with memory_for_reading(path.name), _opened(path) as file:
            head = file.read(_HEAD_BYTES)
            if not _is_osm(head):
                raise DamageError("it does not start as an OpenStreetMap file does")
            file.seek(0)
            yield file, _is_pbf(head)
    except (DamageError, *_PACKING_ERRORS) as error:
        raise InputError(
            "The {things} of {path} cannot be read, as it is damaged ({reason}).",
            cure="Download or export it again, whole.",
            things=things,
            path=path,
            reason=str(error),
        ) from None
    except UnsupportedError as error:
        raise InputError(
            "The {things} of {path} cannot be read, as it uses {feature}.",
            cure="Save it as a plain .osm.pbf with no history, for example with osmium or JOSM.",
            things=things,
            path=path,
            feature=str(error),
        ) from None
    except OSError as error:
        raise InputError(
            "The {things} of {path} cannot be read ({reason}).",
            cure="Put the file back where it was when its roads were read, or read them again.",
            things=things,
            path=path,
            reason=error.strerror or str(error),
        ) from None


def _is_pbf(head: bytes) -> bool:
    return head.startswith(b"\0") and _PBF_MARK in head


def _is_osm(head: bytes) -> bool:
    is_xml = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")  # After any byte order mark.
    return _is_pbf(head) or (is_xml and _XML_MARK in head)


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, or the one that is packed in it."""
    suffix = path.suffix.lower()
    if suffix == ".gz":
        with gzip.open(path) as unpacked:
            yield cast(IO[bytes], unpacked)
    elif suffix == ".zip":
        with path.open("rb") as archive, _osm_member(archive) as member:
            yield member
    else:
        with path.open("rb") as file:
            yield file


def _osm_member(file: IO[bytes]) -> IO[bytes]:
    try:
        archive = zipfile.ZipFile(file)
        # macOS adds a hidden twin of each file.
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        if len(names) > 1:
            names = [name for name in names if name.lower().endswith(_SUFFIXES)]
        if len(names) != 1:
            raise UnsupportedError("a zip with no single OpenStreetMap file")
        if archive.getinfo(names[0]).compress_type > zipfile.ZIP_DEFLATED:
            raise UnsupportedError("an unusual kind of zip")
        return archive.open(names[0])
    except (RuntimeError, ValueError):  # Such as one with a password.
        raise UnsupportedError("an unusual kind of zip") from None
