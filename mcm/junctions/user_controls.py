"""The user's own points that say how junctions are controlled."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..base.messages import InputError, Note, note, some, tally, warning
from ..files.cells import as_text
from ..files.text_table import TextTable
from ..geometry.features import Features
from ..network.rules import (
    ALL_WAY_STOP,
    GIVE_WAY,
    MERGE,
    NO_CONTROL,
    ROUNDABOUT,
    SIGNALS,
    GivenControl,
    Place,
    StreetRules,
)
from .user_signs import read_signs, tag_fields
from .user_timings import Timing, read_timings

# Words are compared as `_squeezed` spells them. Of a field's names, the earliest wins.
_CONTROL_FIELDS = "control controls controltype controlty trafficcontrol junctioncontrol".split()
_CYCLE_FIELDS = "cycle cycles cycletime cyclelength cycleleng".split()
_GREENS_FIELDS = "greens greenss green greentimes greentime".split()
_WORDS = {
    SIGNALS: """signals signal trafficsignals trafficsignal lights light trafficlights trafficlight
        signalised signalized""",
    GIVE_WAY: "giveway yield priority stop stopsign yieldsign twowaystop 2waystop twsc",
    ALL_WAY_STOP: "allwaystop allway fourwaystop 4waystop threewaystop 3waystop awsc",
    ROUNDABOUT: "roundabout miniroundabout",
    MERGE: "merge",
    NO_CONTROL: "none",
}
_CONTROL_OF_WORD = {word: control for control, words in _WORDS.items() for word in words.split()}
_WORD_CURE = "Enter signals, give_way, all_way_stop, roundabout, merge or none."


def read_controls(layer: Features) -> StreetRules:
    """Read points with a field `control`, or with OpenStreetMap's tags, or else of signals."""
    notes: list[Note] = []
    points = _points(layer, notes)
    control_field = _field(layer, _CONTROL_FIELDS)
    if control_field is None and tag_fields(layer):
        _warn_of_unread_timings(layer, notes)
        return read_signs(layer, points).plus(StreetRules(notes=tuple(notes)))

    controls = _given_controls(layer, control_field, points, notes)
    _warn_of_other_timing_fields(layer, notes)
    if control_field is None:
        notes += _on_taking_all_for_signals(layer)
    return StreetRules(controls=tuple(controls), notes=(_summary(layer, controls), *notes))


def _warn_of_other_timing_fields(layer: Features, notes: list[Note]) -> None:
    read = (_field(layer, _CYCLE_FIELDS), _field(layer, _GREENS_FIELDS))
    others = [
        field
        for field in layer.attributes
        if field not in read and re.search("cycle|green", field, re.IGNORECASE)
    ]
    if others:
        template = "In “{layer}”, these were not read: {fields}. Name timings “cycle” and “greens”."
        notes.append(warning(template, layer=layer.name, fields=others))


def _points(layer: Features, notes: list[Note]) -> list[tuple[int, Place]]:
    """Give each point's feature, by its index, and its place."""
    points = layer.points()
    is_known = np.isfinite(points.xy).all(axis=1)  # An empty point is NaN.
    points = points[np.flatnonzero(is_known)]
    if not len(points.xy):
        raise InputError(
            "The layer “{layer}” has no points.",
            cure="Choose a layer of points, and check its filter and selection.",
            layer=layer.name,
        )
    without_point = np.delete(np.asarray(layer.ids), points.feature).tolist()
    if without_point:
        template = "Left out {count:# feature|# features} of “{layer}” with no point: {ids}."
        ids = some(without_point)
        notes.append(warning(template, count=len(without_point), layer=layer.name, ids=ids))
    places = [(longitude, latitude) for longitude, latitude in layer.degrees(points.xy).tolist()]
    return list(zip(points.feature.tolist(), places))


def _squeezed(text: str) -> str:
    """Keep only the letters and digits, in lower case, as people join words in many ways."""
    return re.sub(r"[\W_]", "", text.casefold())


def _field(layer: Features, names: Sequence[str]) -> str | None:
    for name in names:
        for field in layer.attributes:
            if _squeezed(field) == name:
                return field
    return None


def _given_controls(
    layer: Features, control_field: str | None, points: list[tuple[int, Place]], notes: list[Note]
) -> list[GivenControl]:
    control_column = control_field or "control"
    cycle_column = _field(layer, _CYCLE_FIELDS) or "cycle"
    greens_column = _field(layer, _GREENS_FIELDS) or "greens"
    table = _table(layer, (control_column, cycle_column, greens_column))
    timings = read_timings(table, cycle_column, greens_column)

    controls = []
    idle_count = 0
    for index, place in points:
        timing = timings[index]
        control = _control(table, control_column, index, timing) if control_field else SIGNALS
        if control == NO_CONTROL:
            idle_count += 1
        else:
            name = f"feature {layer.ids[index]}"
            controls.append(GivenControl(name, place, control, timing.cycle, timing.greens))
    if idle_count:
        template = (
            "{count:# point|# points} of “{layer}” {count:sets|set} nothing, as “{field}” is "
            "empty or “none”."
        )
        notes.append(note(template, count=idle_count, layer=layer.name, field=control_column))
    return controls


def _table(layer: Features, fields: Sequence[str]) -> TextTable:
    """Give some fields as text. One that the layer lacks is empty."""
    empty = [None] * len(layer.ids)
    columns = {field: list(map(as_text, layer.attributes.get(field, empty))) for field in fields}
    return TextTable(layer.name, columns, list(layer.ids), ",", ignored=[], features=True)


def _control(table: TextTable, column: str, index: int, timing: Timing) -> str:
    cell = table.columns[column][index]
    is_timed = timing.cycle is not None or bool(timing.greens)
    if not cell.strip("-–—"):
        return SIGNALS if is_timed else NO_CONTROL
    control = _CONTROL_OF_WORD.get(_squeezed(cell))
    if control is None:
        raise table.bad_cell(column, index, _WORD_CURE)
    if is_timed and control != SIGNALS:
        cure = "Only signals have a cycle and greens. Empty those, or enter signals."
        raise table.bad_cell(column, index, cure)
    return control


def _summary(layer: Features, controls: list[GivenControl]) -> Note:
    if not controls:
        return warning("“{layer}” sets no junction's control.", layer=layer.name)
    return note(
        "Read {count:# control|# controls} from “{layer}”: {kinds}. {cycles:# has|# have} a cycle, "
        "and {greens:# has|# have} greens.",
        count=len(controls),
        layer=layer.name,
        kinds=tally(given.control for given in controls),
        cycles=sum(given.cycle is not None for given in controls),
        greens=sum(bool(given.greens) for given in controls),
    )


def _on_taking_all_for_signals(layer: Features) -> list[Note]:
    """Say so, and warn of any field that seems to tell of other controls."""
    template = "“{layer}” has no field “control”, so each of its points is taken as signals."
    notes = [note(template, layer=layer.name)]
    for field, values in layer.attributes.items():
        texts = sorted({value for value in values if isinstance(value, str)})
        others = [text for text in texts if _is_another_control(text)]
        if others:
            template = (
                "The field “{field}” of “{layer}” has {words}. If it gives each point's control, "
                "rename it to “control”."
            )
            notes.append(warning(template, field=field, layer=layer.name, words=some(others, 3)))
    return notes


def _is_another_control(text: str) -> bool:
    return _CONTROL_OF_WORD.get(_squeezed(text)) not in (None, SIGNALS, NO_CONTROL)


def _warn_of_unread_timings(layer: Features, notes: list[Note]) -> None:
    fields = [_field(layer, _CYCLE_FIELDS), _field(layer, _GREENS_FIELDS)]
    unread = [field for field in fields if field]
    if unread:
        template = "Did not read {fields} of “{layer}”. For timings, add the field “control”."
        notes.append(warning(template, fields=unread, layer=layer.name))
