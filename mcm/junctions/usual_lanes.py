"""The lanes of the roads that have none in the data. `roads/learning.py` finds the usual ones."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import Note, note
from ..network.shapes import Shapes


def lanes_of_pieces(shapes: Shapes, assumed: FloatArray) -> FloatArray:
    """Give each piece its lanes, or else the assumed. A gap in a link's data is no narrowing."""
    given = np.where(shapes.lanes_given, shapes.lanes, np.inf)
    fewest_given = np.minimum.reduceat(given, shapes.vertex_start[:-1])
    fewest_on_link = np.repeat(fewest_given, np.diff(shapes.vertex_start))
    in_gaps = np.where(np.isfinite(fewest_on_link), fewest_on_link, assumed)
    return np.where(shapes.lanes_given, shapes.lanes, in_gaps)


def lane_notes(shapes: Shapes) -> list[Note]:
    """Say how much road is taken to be wider than it was read."""
    as_read = lanes_of_pieces(shapes, shapes.lanes)
    is_widened = lanes_of_pieces(shapes, shapes.likely_lanes) > as_read
    if not is_widened.any():
        return []
    road_m = shapes.piece_m / np.where(shapes.two_way, 2, 1)
    template = (
        "{km:,.1f} km of road with no lanes in the data are taken to be wider than their class's "
        "default, as tagged roads of their class or name are."
    )
    return [note(template, km=road_m[is_widened].sum() / 1000)]
