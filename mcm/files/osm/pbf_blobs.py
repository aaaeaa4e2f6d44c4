"""The outer layer of an .osm.pbf: a row of blobs, each of which is a compressed block."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from typing import IO, Callable

from .extract import DamageError, UnsupportedError
from .protobuf import Message, repeated

_LARGEST_HEADER = 64 * 1024  # Both limits are the format's own.
_LARGEST_BLOCK = 32 * 1024 * 1024
_SIZE_BYTES = 4
_CUT_OFF = "the file is cut off"
_TOO_LARGE = "a block is larger than the format allows"

_HEADER_KIND = 1  # The fields of a blob's header,
_HEADER_BLOB_SIZE = 3
_RAW = 1  # of a blob,
_ZLIB = 3
_OTHER_COMPRESSIONS = {4: "LZMA", 5: "bzip2", 6: "LZ4", 7: "Zstandard"}
_REQUIRED_FEATURES = 4  # and of the file's first block.

_KNOWN_FEATURES = (b"OsmSchema-V0.6", b"DenseNodes")
_LONGEST_FEATURE_NAME = 40


def data_blobs(file: IO[bytes], check_cancelled: Callable[[], None]) -> Iterator[bytes]:
    """Give the blobs that hold map data, from the start of the file. They are still packed."""
    file.seek(0)
    while start := file.read(_SIZE_BYTES):
        check_cancelled()
        if len(start) < _SIZE_BYTES:
            raise DamageError(_CUT_OFF)
        header_size = int.from_bytes(start, "big")
        header = Message(_read(file, header_size, _LARGEST_HEADER))
        blob = _read(file, header.number(_HEADER_BLOB_SIZE), _LARGEST_BLOCK)
        kind = header.data(_HEADER_KIND)
        if kind == b"OSMData":
            yield blob
        elif kind == b"OSMHeader":
            _check_features(unpack(blob))
        else:  # The format allows other kinds, but one is far more likely damage.
            raise DamageError("a block is of no known kind")


def _read(file: IO[bytes], size: int, largest: int) -> bytes:
    if size > largest:
        raise DamageError(_TOO_LARGE)
    data = file.read(size)
    if len(data) < size:
        raise DamageError(_CUT_OFF)
    return data


def unpack(blob: bytes) -> bytes:
    """Give the block that a blob holds."""
    message = Message(blob)
    if _RAW in message:
        return message.data(_RAW)
    for field, name in _OTHER_COMPRESSIONS.items():
        if field in message:
            raise UnsupportedError(f"{name} compression")
    inflater = zlib.decompressobj()
    block = inflater.decompress(message.data(_ZLIB), _LARGEST_BLOCK + 1)
    if len(block) > _LARGEST_BLOCK:
        raise DamageError(_TOO_LARGE)
    if not inflater.eof:
        raise DamageError("a block is cut short")
    return block


def _check_features(block: bytes) -> None:
    for feature in repeated(block, _REQUIRED_FEATURES):
        if feature not in _KNOWN_FEATURES:
            name = feature[:_LONGEST_FEATURE_NAME].decode("ascii", "replace")
            raise UnsupportedError(f"the feature {name}")
