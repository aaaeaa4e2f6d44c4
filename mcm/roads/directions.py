"""Directions that only the layer as a whole can tell: a row for each, or a code for closed."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, run_starts
from ..base.messages import Note, note, warning
from ..declarations.link_settings import CLOSED_VALUES
from ..declarations.settings import DIRECTION_FIELD, FORWARD_VALUES
from ..geometry.features import Features
from ..geometry.wkb import read_vertices
from .columns import Column

_SURELY_TWINNED = 0.75
_MOSTLY_TWINNED = 0.5  # Of the lines: too many to have been drawn twice by mistake.
_OFTEN_TWINNED = 0.1
_FEWEST_TWINNED = 4  # The two sides of one traffic island are no sign.


def directions_by_rows(
    layer: Features, notes: list[Note], check_cancelled: Callable[[], None]
) -> Column | None:
    """Make every line one-way if most have a twin that runs back, as in a travel model."""
    has_twin = _has_twin(layer, check_cancelled)
    count = int(has_twin.sum())
    if count < max(_FEWEST_TWINNED, _OFTEN_TWINNED * len(has_twin)):
        return None
    finding = note(
        "{count:,} of the {total:,} lines have a twin that is drawn the other way",
        count=count,
        total=len(has_twin),
    )
    if count > _MOSTLY_TWINNED * len(has_twin):
        template = (
            "{finding}, so each line is read as one direction of travel. If they are duplicates of "
            "two-way streets, remove them, or name a field of directions in {field}."
        )
        make_note = note if count > _SURELY_TWINNED * len(has_twin) else warning
        notes.append(make_note(template, finding=finding, field=DIRECTION_FIELD))
        return Column.filled("yes", len(layer.wkb))
    template = (
        "{finding}, yet all were read as two-way. If each line is one direction of travel, set "
        "{forward} to *. If a field holds the directions, name it in {field}."
    )
    doubt = warning(template, finding=finding, forward=FORWARD_VALUES, field=DIRECTION_FIELD)
    notes.append(doubt.cured_by(FORWARD_VALUES, "*"))
    return None


def _has_twin(layer: Features, check_cancelled: Callable[[], None]) -> BoolArray:
    """Tell for each feature with a line whether another leads from its end to its start."""
    vertices = read_vertices(layer.wkb, np.arange(len(layer.wkb)), check_cancelled)
    if not len(vertices.xy):
        return np.zeros(0, dtype=bool)
    first = np.flatnonzero(run_starts(vertices.feature))
    last = np.append(first[1:], len(vertices.xy)) - 1
    ends = vertices.xy[np.concatenate([first, last])]
    places, place = np.unique(ends.view(complex).ravel(), return_inverse=True)
    start, end = place.astype(np.int64).reshape(2, -1)
    runs_back = np.isin(end * len(places) + start, start * len(places) + end)
    has_twin: BoolArray = runs_back & (start != end)
    return has_twin


def n_means_closed(codes: Column) -> bool:
    """Tell whether N stands for neither way, and not for no.

    It does beside FT and TF, if the two-way roads have another code.
    """
    if not codes.where(lambda text: text in ("ft", "tf")).any():
        return False
    n_count = codes.where(lambda text: text == "n").sum()
    two_way_count = codes.where(lambda text: text in ("", "b", "both")).sum()
    return bool(0 < n_count < two_way_count)


def note_on_n(is_closed: bool) -> Note:
    """Say how the code N was read, where it seems to mean closed."""
    if is_closed:
        template = (
            "Beside FT and TF, the direction N was read as closed. If it means two-way, list the "
            "one-way values in {forward}; if not, put it in {closed}."
        )
    else:
        template = (
            "The direction N was read as two-way. Beside FT and TF it usually means closed: if so, "
            "put it in {closed}."
        )
    return warning(template, forward=FORWARD_VALUES, closed=CLOSED_VALUES)
