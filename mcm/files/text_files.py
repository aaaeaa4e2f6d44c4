"""Turn a file's bytes into text. Its source may name an encoding, as in od.csv|encoding=cp1251."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from ..base.messages import InputError, Note, note
from ..base.packages import require
from ..declarations.table_settings import ENCODING
from .layer_files import file_of, filter_of
from .reading import read_bytes

# The likeliest first. Offered more, charset-normalizer takes short tables for the wrong ones.
_USUAL_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_ANY_MESS = 1000.0  # A table of names is no prose, so how it looks must rule nothing out.
_ENCODING_OPTION = re.compile(r"\|encoding=([^|]*)")
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


class FileText(NamedTuple):
    """What a text file holds."""

    text: str
    encoding: str


def with_encoding(source: Path, encoding: str | None) -> Path:
    """Name an encoding in a source, unless it has its own or GDAL is to read it."""
    if not encoding or _ENCODING_OPTION.search(str(source)) or filter_of(source):
        return source
    return Path(f"{source}|encoding={encoding}")


def read_text(source: Path) -> FileText:
    """Read a file in the encoding that its source names, or else in one that Excel saves."""
    path = file_of(source)
    named = _ENCODING_OPTION.search(str(source))
    decoded = _decode(read_bytes(path), ENCODING.check(named[1]) if named else None)
    if decoded is None or "\0" in decoded.text:
        raise InputError(
            "{file} is not a text table in {encodings}.",
            cure="Save it as CSV in UTF-8, or name its encoding with {setting}. If it is "
            "compressed, unpack it.",
            file=path.name,
            encodings=named[1] if named else note("UTF-8, UTF-16 or Windows-1252"),
            setting=ENCODING,
        )
    text = decoded.text.removeprefix(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    return FileText(text, decoded.encoding)


def _decode(content: bytes, encoding: str | None) -> FileText | None:
    if encoding:
        try:
            return FileText(content.decode(encoding), encoding)
        except UnicodeError:
            return None
    from_bytes = require("charset_normalizer").from_bytes
    readings = from_bytes(content, cp_isolation=_USUAL_ENCODINGS, threshold=_ANY_MESS)
    # Its own ranking takes about one in a hundred short UTF-8 tables for Windows-1252.
    best = min(readings, key=lambda one: _USUAL_ENCODINGS.index(one.encoding), default=None)
    return None if best is None else FileText(str(best), best.encoding)


def encoding_hint(encoding: str) -> Note | str:
    """Give what to add to a message about names that match nothing. For Unicode it is empty."""
    if encoding.lower().startswith("utf"):
        return ""
    return note(
        " The file is not UTF-8, and was read as {encoding}. If its letters are wrong, name its "
        "encoding with {setting}.",
        encoding="Windows-1252" if encoding == "cp1252" else encoding,
        setting=ENCODING,
    )
