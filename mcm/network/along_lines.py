"""Find the pieces of a network that lie along lines: those of a layer, or saved ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, some, warning
from ..geometry.features import Features
from ..geometry.plane import Plane
from .anchors import RoadLine
from .overlay import lying_along, piece_ends
from .shapes import Shapes

_MOSTLY = 0.5  # Of a saved line's length.


def along_layer(shapes: Shapes, layer: Features) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces on a layer's lines, and those among them that run as the lines are drawn."""
    lines = layer.lines()
    degrees = layer.degrees(lines.xy) if len(lines.xy) else lines.xy
    forward, backward = _lines_of_pieces(shapes, degrees, lines.line) >= 0
    return forward | backward, forward


def along_saved_lines(
    shapes: Shapes, roads: Sequence[RoadLine], notes: list[Note]
) -> tuple[BoolArray, BoolArray]:
    """Do the same for saved lines. Their roads may have been drawn anew, or have gone."""
    degrees = np.array([place for road in roads for place in road.line])
    line = np.repeat(np.arange(len(roads)), [len(road.line) for road in roads])
    steps_m = np.hypot(*np.diff(Plane(shapes.degrees).metres(degrees), axis=0).T)
    length_m = sum_by(line[1:], steps_m * (np.diff(line) == 0), len(roads))

    found = _lines_of_pieces(shapes, degrees, line)
    is_missed = _found_m(shapes, found, len(roads)) < _MOSTLY * length_m
    if is_missed.any():
        again = is_missed[line]
        rough = _lines_of_pieces(shapes, degrees[again], line[again], roughly=True)
        found = np.where(found >= 0, found, rough)
    is_gone = _found_m(shapes, found, len(roads)) < _MOSTLY * length_m
    _report_gone([road for road, gone in zip(roads, is_gone) if gone], len(roads), notes)

    # The last of each is for a piece on no line.
    is_kept = np.append(~is_gone, False)
    both_ways = np.array([*(not road.one_direction for road in roads), False])
    forward = is_kept[found[0]]
    return forward | (is_kept & both_ways)[found[1]], forward


def _lines_of_pieces(
    shapes: Shapes, degrees: FloatArray, line: IntArray, roughly: bool = False
) -> IntArray:
    """Give each piece the line that it runs with (row 0) and against (row 1), or −1."""
    found = np.full((2, len(shapes.vertices)), -1)
    starts = np.flatnonzero(np.diff(line) == 0)  # All but a line's last vertex.
    if not len(starts):
        return found
    plane = Plane(shapes.degrees)
    metres = plane.metres(degrees)
    vertex, start, end = piece_ends(shapes, plane)
    line_of_segment = np.append(line[starts], -1)
    for row, ends in enumerate(((start, end), (end, start))):
        segment = lying_along(*ends, metres[starts], metres[starts + 1], roughly=roughly)
        found[row, vertex] = line_of_segment[segment]
    return found


def _found_m(shapes: Shapes, found: IntArray, line_count: int) -> FloatArray:
    """Give the length of road along each line, in whichever direction has more."""
    lengths = [sum_by(row + 1, shapes.piece_m, line_count + 1)[1:] for row in found]
    longer: FloatArray = np.maximum(*lengths)
    return longer


def _report_gone(gone: list[RoadLine], count: int, notes: list[Note]) -> None:
    if not gone:
        return
    places = some(map(_called, gone), 4)
    if len(gone) == count:
        raise InputError(
            "Its road has gone from the network: {places}.",
            cure="Remove that change, and choose the road again.",
            places=places,
        )
    template = "Of its {count:,} stretches of road, {gone:# has|# have} gone: {places}."
    notes.append(warning(template, count=count, gone=len(gone), places=places))


def _called(road: RoadLine) -> Note:
    longitude, latitude = road.line[0]
    street = road.street or note("a road")
    return note("{street} at {x:.5f}, {y:.5f}", street=street, x=longitude, y=latitude)
