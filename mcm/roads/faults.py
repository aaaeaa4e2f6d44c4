"""Suspected faults of a road layer, each with the length of road that it cuts off."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..base.messages import Note, note
from ..declarations.settings import DIRECTION_FIELD, JOIN_CROSSINGS, LOWEST_CLASS, SNAP
from .meetings import find_crossings, find_near_misses
from .segments import components
from .survey import Survey

NEAR_MISS, CROSSING, ISLAND, TRAP, UNREADABLE = KINDS = (
    "near miss",
    "crossing",
    "island",
    "one-way trap",
    "unreadable value",
)
_NEAR_M = 5.0


@dataclass(frozen=True)
class Fault:
    """One suspected fault."""

    kind: str
    xy: FloatArray
    stretch: int
    detail: Note
    cut_m: float = 0.0
    island: int = -1  # The one that it cuts off, which other faults may cut off too.
    gap_m: float = 0.0


def find_faults(survey: Survey, gate_ends: IntArray, tick: Callable[[], None]) -> list[Fault]:
    """List the faults, the costliest first. One-way stubs at gates are no fault."""
    if not len(survey.segments.ends):
        return []
    parts = _Parts(survey)
    faults = [
        *_near_misses(survey, parts, tick),
        *_crossings(survey, parts, tick),
        *_islands(survey, parts),
        *_traps(survey, parts, gate_ends),
        *_unreadable(survey),
    ]
    return sorted(faults, key=lambda x: (-round(x.cut_m, 3), KINDS.index(x.kind), x.gap_m))


def likely_cure(faults: list[Fault], lost_m: float = 0.0) -> Note:
    """Name the cure that would bring back the most road."""

    def cut_m(kind: str) -> float:
        own = [fault for fault in faults if fault.kind == kind]
        if kind == TRAP:
            return sum(fault.cut_m for fault in own)
        return sum({fault.island: fault.cut_m for fault in own}.values())

    if cut_m(ISLAND) + cut_m(TRAP) < lost_m / 2:
        return note("Most of it is main roads that leave the data one way. Use a wider area.")
    # An end that touches a road is both a near miss and a crossing, and either cure serves.
    kind = max((CROSSING, NEAR_MISS, TRAP), key=cut_m)
    if not cut_m(kind) or cut_m(kind) < 0.3 * cut_m(ISLAND):
        template = (
            "Parts of the layer lie apart. Add the roads between them, run each part on its "
            "own, lower {lowest}, or close wide gaps with {snap}."
        )
        return note(template, lowest=LOWEST_CLASS, snap=SNAP)
    if kind == NEAR_MISS:
        gaps = {x.island: x.gap_m for x in reversed(faults) if x.kind == kind and x.cut_m}
        template = "Lines stop just short of each other: set {snap} to snap them, at {metres} m."
        return note(template, snap=SNAP, metres=int(max(gaps.values())) + 1)
    if kind == CROSSING:
        return note("Lines cross with no shared vertex: set {join}.", join=JOIN_CROSSINGS)
    template = (
        "One-way streets cut it off: use a wider area, or look for wrong directions "
        "with the network check. If all are reversed or misread, see {field}."
    )
    return note(template, field=DIRECTION_FIELD)


class _Parts:
    """The parts that hang together, whatever the directions."""

    def __init__(self, survey: Survey) -> None:
        pieces = survey.pieces
        self.of_point = components(len(survey.segments.xy), pieces.tail, pieces.head)
        self.length_m = sum_by(self.of_point[pieces.tail], pieces.road_m, self.of_point.max() + 1)
        used = self.of_point[pieces.tail[survey.used]]
        self.main = int(used[0] if len(used) else self.length_m.argmax())

    def lost(self, one: int, other: int) -> tuple[float, int]:
        """Give the length and number of the part that would join if two points met."""
        parts = {int(self.of_point[one]), int(self.of_point[other])}
        if len(parts) == 1:
            return 0.0, -1
        return min((float(self.length_m[part]), part) for part in parts - {self.main})


def _stretch_at(survey: Survey) -> IntArray:
    stretch = np.zeros(len(survey.segments.xy), dtype=np.intp)
    stretch[survey.segments.ends.ravel()] = survey.segments.stretch.repeat(2)
    return stretch


def _firsts(group: AnyArray, *keys: AnyArray) -> IntArray:
    """Give the row of each group that sorts first."""
    order = np.lexsort((*keys, group))
    return order[run_starts(group[order])]


def _near_misses(survey: Survey, parts: _Parts, tick: Callable[[], None]) -> list[Fault]:
    segments, stretch = survey.segments, _stretch_at(survey)
    misses = find_near_misses(segments, survey.traffic, _NEAR_M, tick)
    other = segments.ends[misses.segment, misses.along.round().astype(np.intp)]
    faults, seen = [], set()
    for row in _firsts(misses.end, misses.gap_m).tolist():
        end, gap = int(misses.end[row]), float(misses.gap_m[row])
        if (other[row], end) not in seen:  # Two ends that miss each other are one fault.
            seen.add((end, other[row]))
            detail = note("Ends {gap:.2f} m from another road.", gap=gap)
            lost = parts.lost(end, other[row])
            faults.append(Fault(NEAR_MISS, segments.xy[end], stretch[end], detail, *lost, gap))
    return faults


def _crossings(survey: Survey, parts: _Parts, tick: Callable[[], None]) -> list[Fault]:
    segments = survey.segments
    found = find_crossings(segments, survey.traffic, tick)
    detail = note("Crosses another road on its level with no shared vertex.")
    faults = []
    for row in np.unique(found.spot.round(2), axis=0, return_index=True)[1].tolist():
        (start, stop), (other, _) = segments.ends[found.segment[row]]
        xy = segments.xy[start] + found.along[row, 0] * (segments.xy[stop] - segments.xy[start])
        stretch = segments.stretch[found.segment[row, 0]]
        faults.append(Fault(CROSSING, xy, stretch, detail, *parts.lost(start, other)))
    return faults


def _islands(survey: Survey, parts: _Parts) -> list[Fault]:
    """Mark each island where it comes closest to the network."""
    segments, stretch = survey.segments, _stretch_at(survey)
    main = parts.of_point == parts.main
    points = np.flatnonzero(~main & (segments.neighbours > 0))
    gap = cKDTree(segments.metres[main], balanced_tree=False).query(segments.metres[points])[0]
    faults = []
    for row in _firsts(parts.of_point[points], gap).tolist():
        point, part = points[row], int(parts.of_point[points[row]])
        detail = note("Not joined to the network, which is {gap:,.0f} m away.", gap=gap[row])
        length = float(parts.length_m[part])
        faults.append(Fault(ISLAND, segments.xy[point], stretch[point], detail, length, part))
    return faults


def _traps(survey: Survey, parts: _Parts, gate_ends: IntArray) -> list[Fault]:
    """Mark each set of roads that touches the network, but has no way in or no way out."""
    segments, size = survey.segments, len(survey.segments.xy)
    lost = survey.pieces[~survey.used & (parts.of_point[survey.pieces.tail] == parts.main)]
    on_network: BoolArray = np.bincount(survey.pieces.tail[survey.used], minlength=size) > 0
    off = ~on_network[lost.tail] & ~on_network[lost.head]
    of_point = components(size, lost.tail[off], lost.head[off])
    leaves = on_network[lost.tail]
    trap = of_point[np.where(leaves, lost.head, lost.tail)]
    length = sum_by(trap, lost.road_m, size)
    stubs = set(of_point[gate_ends].tolist())
    faults = []
    for row in _firsts(trap, -lost.length_m, off).tolist():
        if trap[row] not in stubs:
            words = "Traffic can enter, but not leave." if leaves[row] else "Traffic cannot enter."
            xy = segments.xy[[lost.tail[row], lost.head[row]]].mean(axis=0)
            faults.append(Fault(TRAP, xy, lost.stretch[row], note(words), float(length[trap[row]])))
    return faults


def _unreadable(survey: Survey) -> list[Fault]:
    segments = survey.segments
    segment_of = np.full(len(survey.traffic.feature), -1)
    segment_of[segments.stretch] = np.arange(len(segments.stretch))
    return [
        Fault(
            UNREADABLE,
            segments.xy[segments.ends[segment_of[stretch]]].mean(axis=0),
            stretch,
            note("Cannot read {value}, so the default was used.", value=value[:80]),
        )
        for stretch, value in survey.traffic.unreadable
        if segment_of[stretch] >= 0
    ]
