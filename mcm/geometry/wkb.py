"""Geometries in well-known binary (WKB), as GDAL and QGIS exchange them."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray

POINT, LINE, POLYGON, _COLLECTION = 1, 2, 3, 7
PLAIN_LINE = b"\x01\x02\0\0\0"  # How the WKB of a line with only x and y starts.


@dataclass(frozen=True)
class Vertices:
    """The vertices of many lines, end to end."""

    xy: FloatArray
    line: IntArray  # A multipart feature has several lines.
    feature: IntArray


def read_vertices(
    wkb: Sequence[bytes | None],
    features: IntArray,
    tick: Callable[[], None],
    kind: int = LINE,
) -> Vertices:
    """Take the vertices of these features' lines, rings or points, without Z and M."""
    chunks: list[bytes] = []
    owners: list[int] = []
    for done, feature in enumerate(features.tolist()):
        if done % 10_000 == 0:
            tick()
        geometry = wkb[feature]
        if geometry and kind == LINE and geometry.startswith(PLAIN_LINE):
            chunks.append(geometry[9:])
            owners.append(feature)
        elif geometry:
            _collect(geometry, 0, kind, chunks)
            owners.extend([feature] * (len(chunks) - len(owners)))
    counts = np.array([len(chunk) // 16 for chunk in chunks], dtype=np.intp)
    xy = np.frombuffer(b"".join(chunks), dtype="<f8").reshape(-1, 2)
    line = np.repeat(np.arange(len(chunks)), counts)
    return Vertices(xy, line, np.array(owners, dtype=np.intp)[line])


def _collect(wkb: bytes, at: int, wanted: int, chunks: list[bytes]) -> int:
    """Add the x, y bytes of each line or ring in one geometry, and give the offset of its end.

    shapely would do this, but not every QGIS has it.
    """
    order = "<" if wkb[at] else ">"
    code, count = struct.unpack_from(order + "II", wkb, at + 1)
    # Z and M are told by thousands in ISO's codes, and by high bits in the older ones.
    thousands, kind = divmod(code & 0xFFFF, 1000)
    width = 2 + (0, 1, 1, 2)[thousands] + (code >> 31) + (code >> 30 & 1)
    if kind == POINT:
        if wanted == POINT:
            chunks.append(struct.pack("<2d", *struct.unpack_from(order + "2d", wkb, at + 5)))
        return at + 5 + 8 * width
    at += 5 if kind == LINE else 9
    for _ in range(1 if kind == LINE else count if kind <= _COLLECTION else 0):
        if kind > POLYGON:
            at = _collect(wkb, at, wanted, chunks)
            continue
        start = at + 4
        at = start + 8 * width * struct.unpack_from(order + "I", wkb, at)[0]
        if kind == wanted and (width > 2 or order == ">"):
            points = np.frombuffer(wkb[start:at], order + "f8").reshape(-1, width)
            chunks.append(points[:, :2].astype("<f8").tobytes())
        elif kind == wanted:
            chunks.append(wkb[start:at])
    return at


def point_shapes(xy: FloatArray) -> list[bytes]:
    """Spell points in WKB."""
    return [struct.pack("<BIdd", 1, 1, x, y) for x, y in xy.tolist()]


def line_shapes(start: FloatArray, end: FloatArray) -> list[bytes]:
    """Spell straight lines in WKB."""
    return [struct.pack("<BII4d", 1, 2, 2, *ends) for ends in np.c_[start, end].tolist()]


def polyline_shapes(vertices: FloatArray, starts: IntArray, stops: IntArray) -> list[bytes]:
    """Spell in WKB the line through each `vertices[start:stop]`."""
    data = vertices.astype("<f8").tobytes()
    return [
        struct.pack("<BII", 1, LINE, stop - start) + data[16 * start : 16 * stop]
        for start, stop in zip(starts.tolist(), stops.tolist())
    ]
