"""Suspected faults of a road layer, each with the length of road that it cuts off."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, note
from ..declarations.settings import DIRECTION_FIELD, JOIN_CROSSINGS, LOWEST_CLASS, SNAP
from .crossings import find_crossings
from .near_misses import find_near_misses
from .repairs import distinct_crossings
from .segments import Segments, components
from .sorting import first_in_groups
from .survey import Survey

NEAR_MISS = "near miss"
CROSSING = "crossing"
ISLAND = "island"
TRAP = "one-way trap"
UNREADABLE = "unreadable value"
KINDS = (NEAR_MISS, CROSSING, ISLAND, TRAP, UNREADABLE)

_NEAR_MISS_M = 5.0
_NO_ISLAND = -1
_WORTHWHILE_SHARE = 0.3  # A cure is named if it brings back this much of the islands' length.


@dataclass(frozen=True)
class Fault:
    """One suspected fault."""

    kind: str
    xy: FloatArray
    stretch: int
    detail: Note
    cut_m: float = 0.0  # The length of road that it cuts off.
    island: int = _NO_ISLAND  # The one that it cuts off, which other faults may cut off too.
    gap_m: float = 0.0  # Of a near miss.


def find_faults(
    survey: Survey, gate_ends: IntArray, check_cancelled: Callable[[], None]
) -> list[Fault]:
    """List the faults, the costliest first. One-way stubs at gates are no fault."""
    if not len(survey.segments.ends):
        return []
    parts = _Parts(survey)
    faults = [
        *_near_misses(survey, parts, check_cancelled),
        *_crossings(survey, parts, check_cancelled),
        *_islands(survey.segments, parts),
        *_traps(survey, parts, gate_ends),
        *_unreadable_values(survey),
    ]
    return sorted(faults, key=_rank)


def _rank(fault: Fault) -> tuple[float, int, float]:
    return -round(fault.cut_m, 3), KINDS.index(fault.kind), fault.gap_m


def likely_cure(faults: list[Fault], lost_m: float = 0.0) -> Note:
    """Name the cure that would bring back the most of the road that is lost."""
    cut_m = {kind: _total_cut_m(faults, kind) for kind in (CROSSING, NEAR_MISS, ISLAND, TRAP)}
    # Whatever is lost and is neither an island nor a trap is a stub at a gate.
    if cut_m[ISLAND] + cut_m[TRAP] < lost_m / 2:
        return note("Most of it is main roads that leave the data one way. Use a wider area.")
    # An end that touches a road is both a near miss and a crossing, and either cure serves.
    costliest = max((CROSSING, NEAR_MISS, TRAP), key=lambda kind: cut_m[kind])
    worth_curing = cut_m[costliest] > 0 and cut_m[costliest] >= _WORTHWHILE_SHARE * cut_m[ISLAND]
    if not worth_curing:
        template = (
            "Parts of the layer lie apart. Add the roads between them, run each part on its "
            "own, lower {lowest}, or close wide gaps with {snap}."
        )
        return note(template, lowest=LOWEST_CLASS, snap=SNAP)
    if costliest == NEAR_MISS:
        template = "Lines stop just short of each other: set {snap} to snap them, at {metres} m."
        metres = _snap_distance_m(faults)
        return note(template, snap=SNAP, metres=metres).cured_by(SNAP, metres)
    if costliest == CROSSING:
        advice = note("Lines cross with no shared vertex: set {join}.", join=JOIN_CROSSINGS)
        return advice.cured_by(JOIN_CROSSINGS, True)
    template = (
        "One-way streets cut it off: use a wider area, or look for wrong directions "
        "with the network check. If all are reversed or misread, see {field}."
    )
    return note(template, field=DIRECTION_FIELD)


def _total_cut_m(faults: list[Fault], kind: str) -> float:
    """Add up the road that one kind of fault cuts off, with each island counted once."""
    of_kind = [fault for fault in faults if fault.kind == kind]
    if kind == TRAP:  # Traps are no islands, and each has one fault.
        return sum(fault.cut_m for fault in of_kind)
    island_m = {fault.island: fault.cut_m for fault in of_kind}
    return sum(island_m.values())


def _snap_distance_m(faults: list[Fault]) -> int:
    """Give the whole metres that would close the narrowest gap of every island."""
    narrowest_m: dict[int, float] = {}
    for fault in faults:  # An island's near misses are ranked with the narrowest first.
        if fault.kind == NEAR_MISS and fault.cut_m > 0:
            narrowest_m.setdefault(fault.island, fault.gap_m)
    return int(max(narrowest_m.values())) + 1


class _Parts:
    """The parts that hang together, whatever the directions. All but the main one are islands."""

    def __init__(self, survey: Survey) -> None:
        pieces = survey.pieces
        self.of_point = components(len(survey.segments.xy), pieces.tail, pieces.head)
        part_of_piece = self.of_point[pieces.tail]
        self.length_m = sum_by(part_of_piece, pieces.road_m, self.of_point.max() + 1)
        if survey.used.any():
            self.main = int(part_of_piece[survey.used][0])
        else:
            self.main = int(self.length_m.argmax())

    def island_between(self, point: int, other_point: int) -> tuple[float, int]:
        """Give the length and number of the island that would be joined if two points met.

        Of two islands, that is the shorter.
        """
        parts = [int(self.of_point[point]), int(self.of_point[other_point])]
        if parts[0] == parts[1]:
            return 0.0, _NO_ISLAND
        return min((float(self.length_m[part]), part) for part in parts if part != self.main)


def _stretch_of_points(segments: Segments) -> IntArray:
    """Give each point one of the stretches that it is on."""
    stretch = np.zeros(len(segments.xy), dtype=np.intp)
    stretch[segments.ends.ravel()] = segments.stretch.repeat(2)
    return stretch


def _near_misses(survey: Survey, parts: _Parts, check_cancelled: Callable[[], None]) -> list[Fault]:
    """Mark each loose end that nearly meets another road, with its narrowest gap."""
    segments = survey.segments
    stretch_at = _stretch_of_points(segments)
    misses = find_near_misses(segments, survey.traffic, _NEAR_MISS_M, check_cancelled)
    nearer_side = misses.along.round().astype(np.intp)
    missed_points = segments.ends[misses.segment, nearer_side]
    faults = []
    reported: set[tuple[int, int]] = set()
    for row in first_in_groups(misses.end, misses.gap_m).tolist():
        end = int(misses.end[row])
        missed_point = int(missed_points[row])
        if (missed_point, end) in reported:
            continue  # Two ends that miss each other are one fault.
        reported.add((end, missed_point))
        gap_m = float(misses.gap_m[row])
        detail = note("Ends {gap:.2f} m from another road.", gap=gap_m)
        cut_m, island = parts.island_between(end, missed_point)
        xy = segments.xy[end]
        faults.append(Fault(NEAR_MISS, xy, stretch_at[end], detail, cut_m, island, gap_m))
    return faults


def _crossings(survey: Survey, parts: _Parts, check_cancelled: Callable[[], None]) -> list[Fault]:
    """Mark each spot at which roads of one level cross with no junction."""
    segments = survey.segments
    crossings = find_crossings(segments, survey.traffic, check_cancelled)
    rows = distinct_crossings(crossings)
    segment_pairs = crossings.segment[rows]
    spots_xy = segments.xy_along(segment_pairs[:, 0], crossings.along[rows, 0])
    detail = note("Crosses another road on its level with no shared vertex.")
    faults = []
    for xy, (segment, crossed) in zip(spots_xy, segment_pairs.tolist()):
        cut_m, island = parts.island_between(segments.ends[segment, 0], segments.ends[crossed, 0])
        faults.append(Fault(CROSSING, xy, segments.stretch[segment], detail, cut_m, island))
    return faults


def _islands(segments: Segments, parts: _Parts) -> list[Fault]:
    """Mark each island where it comes closest to the network."""
    stretch_at = _stretch_of_points(segments)
    in_main_part = parts.of_point == parts.main
    on_road = segments.neighbours > 0
    island_points = np.flatnonzero(on_road & ~in_main_part)
    main_part = cKDTree(segments.metres[in_main_part], balanced_tree=False)
    gap_m, _ = main_part.query(segments.metres[island_points])
    faults = []
    for row in first_in_groups(parts.of_point[island_points], gap_m).tolist():
        point = island_points[row]
        island = int(parts.of_point[point])
        detail = note("Not joined to the network, which is {gap:,.0f} m away.", gap=gap_m[row])
        cut_m = float(parts.length_m[island])
        faults.append(Fault(ISLAND, segments.xy[point], stretch_at[point], detail, cut_m, island))
    return faults


def _traps(survey: Survey, parts: _Parts, gate_ends: IntArray) -> list[Fault]:
    """Mark each set of roads that touches the network, but has no way in or no way out."""
    segments = survey.segments
    point_count = len(segments.xy)
    in_main_part = parts.of_point[survey.pieces.tail] == parts.main
    trapped = survey.pieces[in_main_part & ~survey.used]

    on_network = np.zeros(point_count, dtype=bool)
    on_network[survey.pieces.tail[survey.used]] = True
    leaves_network = on_network[trapped.tail]
    clear_of_network = ~leaves_network & ~on_network[trapped.head]

    # Two traps that meet only on the network stay two.
    trap_of_point = components(
        point_count, trapped.tail[clear_of_network], trapped.head[clear_of_network]
    )
    trap_of_piece = trap_of_point[np.where(leaves_network, trapped.head, trapped.tail)]
    trap_m = sum_by(trap_of_piece, trapped.road_m, point_count)
    stubs_at_gates = set(trap_of_point[gate_ends].tolist())

    faults = []
    # The mark goes on the longest of a trap's pieces that touch the network.
    for row in first_in_groups(trap_of_piece, clear_of_network, -trapped.length_m).tolist():
        trap = trap_of_piece[row]
        if trap in stubs_at_gates:
            continue
        if leaves_network[row]:
            detail = note("Traffic can enter, but not leave.")
        else:
            detail = note("Traffic cannot enter.")
        middle = segments.xy[[trapped.tail[row], trapped.head[row]]].mean(axis=0)
        faults.append(Fault(TRAP, middle, trapped.stretch[row], detail, float(trap_m[trap])))
    return faults


def _unreadable_values(survey: Survey) -> list[Fault]:
    """Mark each value that could not be read, on a segment of its road."""
    segments = survey.segments
    segment_of_stretch = np.full(len(survey.traffic.feature), -1)
    segment_of_stretch[segments.stretch] = np.arange(len(segments.stretch))
    faults = []
    for stretch, tag_and_value in survey.traffic.unreadable:
        segment = segment_of_stretch[stretch]
        if segment < 0:
            continue  # The road has no line to mark.
        middle = segments.xy[segments.ends[segment]].mean(axis=0)
        detail = note("Cannot read {value}, so the default was used.", value=tag_and_value[:80])
        faults.append(Fault(UNREADABLE, middle, stretch, detail))
    return faults
