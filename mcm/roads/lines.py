"""A line layer as plain arrays, the same whether QGIS or a file reader supplied it."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..arrays import FloatArray, IntArray

_POINT, _LINE, _POLYGON, _COLLECTION = 1, 2, 3, 7


@dataclass(frozen=True)
class LineLayer:
    """What a front end reads from a road layer."""

    name: str
    wkb: Sequence[bytes | None]  # Each feature's geometry, with curves made straight.
    attributes: Mapping[str, Sequence[Any]]  # NULL is None or NaN.
    crs: str  # Empty if the layer has none.
    to_degrees: Callable[[FloatArray], FloatArray]  # From x, y to WGS 84 longitude, latitude.


@dataclass(frozen=True)
class Vertices:
    """The vertices of many lines, end to end."""

    xy: FloatArray
    line: IntArray  # A multipart feature has several lines.
    feature: IntArray


def read_vertices(
    wkb: Sequence[bytes | None], features: IntArray, tick: Callable[[], None]
) -> Vertices:
    """Take the vertices of these features' lines, leaving out Z, M and other geometry."""
    chunks: list[bytes] = []
    owners: list[int] = []
    for done, feature in enumerate(features.tolist()):
        if done % 10_000 == 0:
            tick()
        geometry = wkb[feature]
        if geometry:
            _collect_lines(geometry, 0, chunks)
            owners.extend([feature] * (len(chunks) - len(owners)))
    counts = np.array([len(chunk) // 16 for chunk in chunks], dtype=np.intp)
    xy = np.frombuffer(b"".join(chunks), dtype="<f8").reshape(-1, 2)
    line = np.repeat(np.arange(len(chunks)), counts)
    return Vertices(xy, line, np.array(owners, dtype=np.intp)[line])


def _collect_lines(wkb: bytes, at: int, chunks: list[bytes]) -> int:
    """Add the x, y bytes of each line in one geometry, and give the offset of its end.

    shapely would do this, but not every QGIS has it.
    """
    order = "<" if wkb[at] else ">"
    code, count = struct.unpack_from(order + "II", wkb, at + 1)
    # Z and M are told by thousands in ISO's codes, and by high bits in the older ones.
    thousands, kind = divmod(code & 0xFFFF, 1000)
    width = 2 + (0, 1, 1, 2)[thousands] + (code >> 31) + (code >> 30 & 1)
    at += 9
    if kind == _LINE:
        chunk = wkb[at : at + 8 * width * count]
        if width > 2 or order == ">":
            points = np.frombuffer(chunk, order + "f8").reshape(-1, width)
            chunk = points[:, :2].astype("<f8").tobytes()
        chunks.append(chunk)
        return at + 8 * width * count
    if kind == _POINT:
        return at - 4 + 8 * width
    for _ in range(count):
        if kind == _POLYGON:
            at += 4 + 8 * width * struct.unpack_from(order + "I", wkb, at)[0]
        elif kind <= _COLLECTION:
            at = _collect_lines(wkb, at, chunks)
    return at
