"""Read the bytes of an input."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.messages import InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_TELLING_BYTES = 4096


def read_bytes(path: Path, most: int = -1) -> bytes:
    """Read an input, or only its first `most` bytes."""
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(
            "{path} cannot be read ({reason}).",
            cure="Check its name and folder.",
            path=path,
            reason=error.strerror,
        ) from None


def first_text(path: Path) -> str:
    """Give the ASCII letters at the start of a file, to tell its format. It may not exist."""
    if not os.path.isfile(path):  # Looking into a pipe would empty it.
        return ""
    start = read_bytes(path, _TELLING_BYTES)
    return start.replace(b"\0", b"").decode("ascii", errors="ignore")
