"""Read the bytes of an input."""

from __future__ import annotations

from pathlib import Path

from ..base.messages import InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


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
