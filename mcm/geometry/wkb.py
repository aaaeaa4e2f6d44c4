"""Geometries in well-known binary (WKB), as GDAL and QGIS exchange them.

shapely reads WKB too, but version 1.8 makes an object of each geometry, which is slow for the
roads of a city.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts

# The kinds of geometry. Those after POLYGON, up to _COLLECTION, are made of other geometries.
POINT = 1
LINE = 2
POLYGON = 3
_COLLECTION = 7

PLAIN_LINE = b"\x01\x02\0\0\0"  # How the WKB of a line with only x and y starts.
_LITTLE_ENDIAN = 1
_HEADER_BYTES = 5  # The byte order, then the code of the kind.
_COUNT_BYTES = 4
_NUMBER_BYTES = 8
_XY_BYTES = 2 * _NUMBER_BYTES
_NUMBERS_BY_THOUSANDS = (2, 3, 3, 4)  # In a vertex of ISO's codes: XY, XYZ, XYM and XYZM.
_HAS_Z = 1 << 31  # The older codes have these flags instead.
_HAS_M = 1 << 30
_FEATURES_PER_TICK = 10_000


@dataclass(frozen=True)
class Vertices:
    """The vertices of many lines, end to end."""

    xy: FloatArray
    line: IntArray  # A multipart feature has several lines.
    feature: IntArray

    def __getitem__(self, chosen: IntArray | BoolArray) -> Vertices:
        return Vertices(self.xy[chosen], self.line[chosen], self.feature[chosen])

    def line_bounds(self) -> IntArray:
        """Give the vertex at which each line starts, and where the last one ends."""
        return np.append(np.flatnonzero(run_starts(self.line)), len(self.line))

    def segment_starts(self) -> IntArray:
        """Give the vertices that are followed by another of the same line."""
        return np.flatnonzero(np.diff(self.line) == 0)


def read_vertices(
    wkb: Sequence[bytes | None],
    features: IntArray,
    check_cancelled: Callable[[], None],
    kind: int = LINE,
) -> Vertices:
    """Take the vertices of these features' lines, rings or points, without Z and M."""
    lines: list[bytes] = []  # The x and y of each line, ring or point.
    feature_of_line: list[int] = []
    first_vertex_at = _HEADER_BYTES + _COUNT_BYTES
    for done, feature in enumerate(features.tolist()):
        if done % _FEATURES_PER_TICK == 0:
            check_cancelled()
        geometry = wkb[feature]
        if not geometry:
            continue
        if kind == LINE and geometry.startswith(PLAIN_LINE):  # The quick way, for most roads.
            lines.append(geometry[first_vertex_at:])
            feature_of_line.append(feature)
        else:
            _collect(geometry, 0, kind, lines)
            new_lines = len(lines) - len(feature_of_line)
            feature_of_line.extend([feature] * new_lines)
    vertex_counts = np.array([len(line) // _XY_BYTES for line in lines], dtype=np.intp)
    xy = np.frombuffer(b"".join(lines), dtype="<f8").reshape(-1, 2)
    line_of_vertex = np.repeat(np.arange(len(lines)), vertex_counts)
    return Vertices(xy, line_of_vertex, np.array(feature_of_line, dtype=np.intp)[line_of_vertex])


def polygons_in(wkb: bytes, offset: int = 0) -> list[bytes]:
    """Split the geometry at an offset into its single polygons."""
    byte_order = "<" if wkb[offset] else ">"
    code, count = struct.unpack_from(byte_order + "II", wkb, offset + 1)
    kind, _ = _kind_and_width(code)
    if kind == POLYGON:
        return [wkb[offset : _end_of(wkb, offset)]]
    polygons = []
    offset += _HEADER_BYTES + _COUNT_BYTES
    for _ in range(count if POLYGON < kind <= _COLLECTION else 0):
        polygons += polygons_in(wkb, offset)
        offset = _end_of(wkb, offset)
    return polygons


def _end_of(wkb: bytes, offset: int) -> int:
    return _collect(wkb, offset, wanted_kind=_COLLECTION, lines=[])


def _collect(wkb: bytes, offset: int, wanted_kind: int, lines: list[bytes]) -> int:
    """Add to `lines` what is wanted of the geometry at an offset. Give the offset of its end."""
    byte_order = "<" if wkb[offset] else ">"
    code, count = struct.unpack_from(byte_order + "II", wkb, offset + 1)
    kind, width = _kind_and_width(code)
    offset += _HEADER_BYTES

    if kind == POINT:
        if wanted_kind == POINT:
            x, y = struct.unpack_from(byte_order + "2d", wkb, offset)
            lines.append(struct.pack("<2d", x, y))
        return offset + width * _NUMBER_BYTES

    if kind == LINE:
        part_count = 1
    else:
        part_count = count if kind <= _COLLECTION else 0
        offset += _COUNT_BYTES

    for _ in range(part_count):
        if kind > POLYGON:
            offset = _collect(wkb, offset, wanted_kind, lines)
        else:
            (vertex_count,) = struct.unpack_from(byte_order + "I", wkb, offset)
            start = offset + _COUNT_BYTES
            offset = start + vertex_count * width * _NUMBER_BYTES
            if kind == wanted_kind:
                lines.append(_only_xy(wkb[start:offset], byte_order, width))
    return offset


def _kind_and_width(code: int) -> tuple[int, int]:
    """Give the kind of geometry that a code stands for, and how many numbers a vertex has."""
    thousands, kind = divmod(code & 0xFFFF, 1000)
    width = _NUMBERS_BY_THOUSANDS[thousands]
    if code & _HAS_Z:
        width += 1
    if code & _HAS_M:
        width += 1
    return kind, width


def _only_xy(vertices: bytes, byte_order: str, width: int) -> bytes:
    """Drop Z and M, and make the numbers little-endian."""
    if width == 2 and byte_order == "<":
        return vertices
    numbers = np.frombuffer(vertices, byte_order + "f8").reshape(-1, width)
    return numbers[:, :2].astype("<f8").tobytes()


def point_shapes(xy: FloatArray) -> list[bytes]:
    """Spell points in WKB."""
    return [struct.pack("<BIdd", _LITTLE_ENDIAN, POINT, x, y) for x, y in xy.tolist()]


def line_shapes(start: FloatArray, end: FloatArray) -> list[bytes]:
    """Spell straight lines in WKB."""
    lines = np.column_stack([start, end]).tolist()
    return [struct.pack("<BII4d", _LITTLE_ENDIAN, LINE, 2, *ends) for ends in lines]


def polyline_shapes(vertices: FloatArray, starts: IntArray, stops: IntArray) -> list[bytes]:
    """Spell in WKB the line through each `vertices[start:stop]`."""
    xy = vertices.astype("<f8").tobytes()
    shapes = []
    for start, stop in zip(starts.tolist(), stops.tolist()):
        header = struct.pack("<BII", _LITTLE_ENDIAN, LINE, stop - start)
        shapes.append(header + xy[start * _XY_BYTES : stop * _XY_BYTES])
    return shapes
