"""The turn bans of Overture's `prohibited_transitions`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray
from ..files.cells import as_text
from ..geometry.features import Features
from ..geometry.wkb import read_vertices
from ..network.rules import BACKWARD, FORWARD, Ban, StreetRules, UnusedBan
from .ban_reasons import MALFORMED, MISSING_ROADS, OTHER_VEHICLES, SOME_HOURS, UnusableBanError
from .overture import CAR_MODES, nested
from .overture_segment import Segment

_HEADINGS = {"forward": FORWARD, "backward": BACKWARD}
_DAMAGE = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class _Transition:
    """One rule that binds cars."""

    name: str
    row: int  # Of the segment on which it starts.
    headings: tuple[int, ...]  # Along that segment.
    connectors: tuple[str, ...]
    onto: tuple[str, ...]  # The segment that follows each connector.
    final_heading: int


@dataclass(frozen=True)
class OvertureBans:
    """A layer's rules, and only those of its segments that they name. Call it to trace them."""

    transitions: list[_Transition]
    unused: list[UnusedBan]
    row_of_id: dict[str, int]
    segments: dict[int, Segment]  # By their rows.

    def __call__(self, check_cancelled: Callable[[], None]) -> StreetRules:
        """Give the bans."""
        bans: list[Ban] = []
        unused = list(self.unused)
        for transition in self.transitions:
            check_cancelled()
            try:
                bans.extend(Ban(transition.name, path) for path in self._paths(transition))
            except UnusableBanError as error:
                unused.append(UnusedBan(transition.name, error.reason))
        return StreetRules(bans=tuple(bans), unused_bans=tuple(unused))

    def _paths(self, transition: _Transition) -> list[FloatArray]:
        rows = [transition.row, *(self.row_of_id.get(name, -1) for name in transition.onto)]
        if not all(row in self.segments for row in rows):
            raise UnusableBanError(MISSING_ROADS)
        first, *vias, last = (self.segments[row] for row in rows)
        connectors = transition.connectors

        onward = []
        for via, start, stop in zip(vias, connectors, connectors[1:]):
            onward.append(via.between(start, stop)[1:])
        ways_out = last.steps_from(connectors[-1], transition.final_heading)
        if not ways_out:
            raise UnusableBanError(MALFORMED)
        onward.append(ways_out[0][1:])

        paths = []
        for heading in transition.headings:
            for step_back in first.steps_from(connectors[0], -heading):
                paths.append(np.concatenate([step_back[::-1], *onward]))
        if not paths:
            raise UnusableBanError(MALFORMED)
        return paths


def gather_bans(layer: Features) -> OvertureBans:
    """Take what the bans need from a layer, which then need not be kept."""
    fields = {name.strip().lower(): values for name, values in layer.attributes.items()}
    transitions: list[_Transition] = []
    unused: list[UnusedBan] = []
    ids = fields.get("id")
    for row, value in enumerate(fields.get("prohibited_transitions", ())):
        if value and as_text(value):
            segment_id = as_text(ids[row]) if ids else ""
            name = f"segment {segment_id}" if segment_id else f"feature {layer.ids[row]}"
            _read_rules(name, row, value, transitions, unused)

    named = {name for transition in transitions for name in transition.onto}
    row_of_id = {str(name): row for row, name in enumerate(ids or ()) if str(name) in named}
    rows = {transition.row for transition in transitions}.union(row_of_id.values())
    segments = _segments(layer, fields.get("connectors"), sorted(rows))
    return OvertureBans(transitions, unused, row_of_id, segments)


def _read_rules(
    name: str, row: int, value: Any, transitions: list[_Transition], unused: list[UnusedBan]
) -> None:
    """Add each of a segment's rules to one of the two lists."""
    try:
        rules = nested(value) or []
    except _DAMAGE:
        rules = None
    if not isinstance(rules, list):
        unused.append(UnusedBan(name, MALFORMED))
        return
    for number, rule in enumerate(rules, start=1):
        rule_name = f"{name}, rule {number}" if len(rules) > 1 else name
        try:
            transitions.append(_transition(rule_name, row, rule))
        except UnusableBanError as error:
            unused.append(UnusedBan(rule_name, error.reason))
        except _DAMAGE:
            unused.append(UnusedBan(rule_name, MALFORMED))


def _transition(name: str, row: int, rule: Mapping[str, Any]) -> _Transition:
    conditions = rule.get("when") or {}
    modes = conditions.get("mode")
    for_cars = not modes or not CAR_MODES.isdisjoint(modes)
    for_only_some = any(conditions.get(key) for key in ("vehicle", "using", "recognized"))
    if not for_cars or for_only_some:
        raise UnusableBanError(OTHER_VEHICLES)
    if conditions.get("during"):
        raise UnusableBanError(SOME_HOURS)
    if not rule["sequence"]:
        raise UnusableBanError(MALFORMED)
    heading = conditions.get("heading")
    return _Transition(
        name=name,
        row=row,
        headings=(_HEADINGS[heading],) if heading else (FORWARD, BACKWARD),
        connectors=tuple(str(step["connector_id"]) for step in rule["sequence"]),
        onto=tuple(str(step["segment_id"]) for step in rule["sequence"]),
        final_heading=_HEADINGS[rule["final_heading"]],
    )


def _segments(
    layer: Features, connectors: Sequence[Any] | None, rows: list[int]
) -> dict[int, Segment]:
    """Give those of some rows that have a line."""
    vertices = read_vertices(layer.wkb, np.array(rows, dtype=np.intp), lambda: None)
    if not len(vertices.xy):
        return {}
    degrees = layer.to_degrees(vertices.xy)
    bounds = vertices.line_bounds().tolist()
    segments = {}
    for start, stop in zip(bounds, bounds[1:]):
        row = int(vertices.feature[start])
        # Shares of the length mean nothing on a feature in several parts.
        is_one_line = row not in segments
        shares = _connector_shares(connectors[row]) if connectors and is_one_line else []
        segments[row] = Segment(degrees[start:stop], shares)
    return segments


def _connector_shares(value: Any) -> list[tuple[str, float]]:
    try:
        return [(str(item["connector_id"]), float(item["at"])) for item in nested(value)]
    except _DAMAGE:
        return []  # A ban that needs one of them is then malformed.
