"""A line layer as plain arrays, the same whether QGIS or a file reader supplied it."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..arrays import FloatArray, IntArray
from ..messages import InputError

POINT, LINE, POLYGON, _COLLECTION = 1, 2, 3, 7
PLAIN_LINE = b"\x01\x02\0\0\0"  # How the WKB of a line with only x and y starts.
_LONGEST_USUAL_M = 200_000
_TRUE_CRS = "Give it its true CRS, for example with “Assign projection” in QGIS."


@dataclass(frozen=True)
class LineLayer:
    """What a front end reads from a layer of roads, or of a study area's outlines."""

    name: str
    ids: Sequence[int]
    wkb: Sequence[bytes | None]  # Each feature's geometry, with curves made straight.
    attributes: Mapping[str, Sequence[Any]]  # NULL is None or NaN.
    crs: str  # Empty if the layer has none.
    to_degrees: Callable[[FloatArray], FloatArray]  # From x, y to WGS 84 longitude, latitude.

    def degrees(self, xy: FloatArray) -> FloatArray:
        """Give the longitude and latitude of some vertices, or refuse the layer's CRS."""
        if not self.crs:
            raise InputError(
                "The layer “{layer}” has no coordinate reference system (CRS), so its lengths and "
                "its place are unknown.",
                cure="Give it its CRS, for example with “Assign projection” in QGIS.",
                layer=self.name,
            )
        degrees = self.to_degrees(xy)
        off_earth = np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))
        if len(off_earth):
            raise InputError(
                "The layer “{layer}” has a vertex at {x:g}, {y:g}, which is not on Earth in its "
                "coordinate reference system (CRS). Metres may have been labelled as degrees.",
                cure=_TRUE_CRS + " If that is right, a datum grid for WGS 84 may be missing.",
                layer=self.name,
                x=xy[off_earth[0], 0],
                y=xy[off_earth[0], 1],
            )
        return degrees

    def check_scale(self, length_m: FloatArray) -> None:
        """Refuse a drawing whose small coordinates in metres pass for degrees."""
        if len(length_m) and np.median(length_m) > _LONGEST_USUAL_M:
            raise InputError(
                "In “{layer}”, vertices are typically {km:,.0f} km apart. Its coordinate reference "
                "system (CRS) seems wrong: metres may have been labelled as degrees.",
                cure=_TRUE_CRS,
                layer=self.name,
                km=np.median(length_m) / 1000,
            )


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
