"""Geometries in well-known text (WKT), as tables hold them."""

from __future__ import annotations

import importlib
import logging
from collections.abc import Sequence

import numpy as np

from ..base.arrays import AnyArray
from ..base.packages import require
from .wkb import read_vertices

# shapely 1.8 logs each text that it cannot read, besides raising.
logging.getLogger("shapely.geos").addHandler(logging.NullHandler())


def wkb_of_wkt(texts: Sequence[str]) -> list[bytes | None]:
    """Spell each geometry in WKB. One that is empty or cannot be read is None."""
    require("shapely")
    loads = importlib.import_module("shapely.wkt").loads
    unreadable = importlib.import_module("shapely.errors").ShapelyError
    shapes: list[bytes | None] = []
    for text in texts:
        try:
            with np.errstate(invalid="ignore"):
                shape = loads(text.rpartition(";")[2]) if text else None  # After any SRID=4326;
        except (unreadable, NotImplementedError, UnicodeError):
            shape = None
        shapes.append(None if shape is None or shape.is_empty else shape.wkb)
    return shapes


def lines_of_wkt(texts: AnyArray) -> AnyArray:
    """Give the vertices of each text's line, or None if it is no line."""
    vertices = read_vertices(wkb_of_wkt(list(texts)), np.arange(len(texts)), lambda: None)
    bounds = np.searchsorted(vertices.feature, np.arange(len(texts) + 1))
    lines = np.full(len(texts), None)
    for feature, (start, stop) in enumerate(zip(bounds, bounds[1:])):
        if stop - start > 1 and np.isfinite(vertices.xy[start:stop]).all():
            lines[feature] = vertices.xy[start:stop]
    return lines
