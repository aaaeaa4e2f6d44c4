"""Read what was observed, as a number that is high where traffic is bad."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, FloatArray, sum_by
from ...base.messages import InputError, Note, note, some, warning
from ...files.cells import as_text, typed_numbers
from ...files.text_table import TextTable
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.wkb import Vertices
from .headings import field_and_kind, free_flow_field, says
from .job import COUNTS, DELAY, INDEX, OBSERVED_KIND, SIGNAL_FIELD, SPEED, TRAVEL_TIME

_WORDS_FOR_NO = ("", "0", "0.0", "no", "n", "false", "f", "none")
_PER_DISTANCE = "pace|km|mile|mi"


@dataclass(frozen=True)
class Observations:
    """A layer's features. The vertices are in metres, and only of those with a value."""

    layer: Features
    field: str
    kind: str
    value: FloatArray  # As the field has it.
    badness: FloatArray
    points: Vertices
    lines: Vertices


def read_observations(
    layer: Features,
    plane: Plane,
    notes: list[Note],
    *,
    field: str | None,
    kind: str,
    free_flow: str | None,
) -> Observations:
    """Read the values and the shapes, and note how they were taken."""
    notes += layer.notes
    points = _in_metres(layer, layer.points(), plane)
    lines = _in_metres(layer, layer.lines(), plane)
    if not len(points.xy) and not len(lines.xy):
        raise InputError(
            "The layer “{layer}” has no points or lines.",
            cure="Choose another layer, and check its filter and selection.",
            layer=layer.name,
        )
    field, kind = field_and_kind(layer, field, kind)
    free_flow = free_flow_field(layer, free_flow, field, kind)
    if kind == COUNTS and len(lines.xy):
        raise InputError(
            "“{field}” is taken for counts, and “{layer}” has lines.",
            cure="Give a point for each counted junction, or change {setting}. Counts along "
            "streets are for the fit to traffic counts.",
            field=field,
            layer=layer.name,
            setting=OBSERVED_KIND,
        )

    value = _numbers(layer, field)
    badness, meaning = _badness(layer, field, kind, free_flow, value, lines)
    template = "Took “{field}” of “{layer}” as {meaning}."
    notes.append(note(template, field=field, layer=layer.name, meaning=meaning))

    has_shape = np.isin(np.arange(len(value)), np.append(points.feature, lines.feature))
    is_usable = np.isfinite(badness) & has_shape
    if not is_usable.all():
        template = "Left out {count:# observation|# observations} with no place or value: {ids}."
        ids = np.asarray(layer.ids)[~is_usable].tolist()
        notes.append(warning(template, count=len(ids), ids=some(ids)))
    points = points[is_usable[points.feature]]
    lines = lines[is_usable[lines.feature]]
    return Observations(layer, field, kind, value, badness, points, lines)


def read_signals(layer: Features, named: str | None, notes: list[Note]) -> BoolArray | None:
    """Mark the features that are said to have signals, if any field says so."""
    usual = (field for field in layer.attributes if says(field, "signal(s|i[sz]ed)?"))
    field = layer.field(named, SIGNAL_FIELD) if named else next(usual, None)
    if field is None:
        return None
    notes.append(note("Took “{field}” to mark the signals.", field=field))
    cells = [as_text(value).lower() for value in layer.attributes[field]]
    return np.array([cell not in _WORDS_FOR_NO for cell in cells], dtype=bool)


def _badness(
    layer: Features,
    field: str,
    kind: str,
    free_flow: str | None,
    value: FloatArray,
    lines: Vertices,
) -> tuple[FloatArray, Note]:
    """Give each feature's badness, or NaN, and what it is in words."""
    if kind == DELAY:
        return value, note("a delay: high is bad")
    if kind == INDEX:
        return value, note("an index of congestion: high is bad")
    if kind == COUNTS:
        return np.where(value >= 0, value, np.nan), note("the vehicles through a junction")

    measured = _above_zero(value)  # Feeds write 0 or −1 where they have no measurement.
    if free_flow:
        free = _above_zero(_numbers(layer, free_flow))
        if kind == SPEED:
            return free / measured, note("a speed, against “{free}”: low is bad", free=free_flow)
        return measured / free, note("a travel time, against “{free}”: high is bad", free=free_flow)
    if kind == SPEED:
        return -measured, note("a speed, with no free flow to set it against: low is bad")
    if kind == TRAVEL_TIME and len(lines.xy) and not says(field, _PER_DISTANCE):
        starts = lines.segment_starts()
        segment_m = np.hypot(*(lines.xy[starts + 1] - lines.xy[starts]).T)
        length_km = sum_by(lines.feature[starts], segment_m, len(value)) / 1000
        return measured / _above_zero(length_km), note("a travel time, per km of line: high is bad")
    return measured, note("a travel time, as it is: high is bad")


def _above_zero(values: FloatArray) -> FloatArray:
    return np.where(values > 0, values, np.nan)


def _numbers(layer: Features, field: str) -> FloatArray:
    """Read a field of numbers of any sign, which may be stored as text. An empty one is NaN."""
    cells = [as_text(value) for value in layer.attributes[field]]
    numbers = typed_numbers(layer.attributes[field])
    typed = {} if numbers is None else {field: numbers}
    table = TextTable(
        layer.name, {field: cells}, list(layer.ids), ",", ignored=[], features=True, typed=typed
    )
    (values,) = table.numbers(field)
    return values


def _in_metres(layer: Features, vertices: Vertices, plane: Plane) -> Vertices:
    drawn = vertices[np.isfinite(vertices.xy.sum(axis=1))]
    if not len(drawn.xy):
        return drawn
    return Vertices(plane.metres(layer.degrees(drawn.xy)), drawn.line, drawn.feature)
