"""Give each junction its control: from the user, from signs, by a guess, or from its layout."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import AnyArray, BoolArray, IntArray, sum_by
from ..base.messages import InputError, Note, some, warning
from ..declarations.road_classes import CLASS_NUMBER, MOTORWAY
from ..declarations.settings import CONTROLS
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from ..network.rules import (
    ALL_WAY_STOP,
    GIVE_WAY,
    MERGE,
    NO_CONTROL,
    ROUNDABOUT,
    SIGNALS,
    GivenControl,
    Sign,
)
from .conflicts import Conflicts, find_conflicts
from .guessing import likely_signals
from .legal_turns import LegalTurns
from .placing import PlacedSigns
from .roads import Roads, signed_degrees

BY_USER = "user"
BY_DATA = "data"
BY_GUESS = "guessed"
BY_LAYOUT = "layout"

_FARTHEST_M = 50.0
_WIDEST_MERGE = 40.0  # Degrees between the approaches.
_SMALLEST_MERGING_CLASS = CLASS_NUMBER["tertiary_link"]


@dataclass(frozen=True, eq=False)
class Controls:
    """A row for each junction."""

    kind: AnyArray
    source: AnyArray
    crossing: IntArray  # The first of the junctions that one control works as a whole.
    given: dict[int, GivenControl]  # By junction.
    has_sign: BoolArray  # For each link: whether a sign at its end says to give way or to stop,
    has_signal: BoolArray  # and whether a signal is mapped there.


class ControlFinder:
    """Each step overrides those before: layout, guesses, signs, and the user's points."""

    def __init__(self, network: Network, roads: Roads, turns: LegalTurns) -> None:
        self._network = network
        self._roads = roads
        self._size = len(network.ids)
        self._junctions = np.arange(self._size)

        approach = turns.link[turns.tail]
        exit_ = turns.link[turns.head]
        is_road = ~roads.is_connector[approach] & ~roads.is_connector[exit_]
        ordinary = is_road & ~turns.last_resort & (exit_ != roads.opposite[approach])
        self._approach = approach[ordinary]
        conflicts = find_conflicts(roads, self._junctions, self._approach, exit_[ordinary])
        self._streams_meet = self._where_any(conflicts, conflicts.meet)
        self._streams_cross = self._where_any(conflicts, conflicts.cross)

        self._on_ring = self._with_any(roads.approach.roundabout, roads.exit.roundabout)
        self._on_motorway = self._with_any(
            roads.approach.road_class == MOTORWAY, roads.exit.road_class == MOTORWAY
        )
        # A roundabout is one site, but each of its entries works alone.
        site = network.junctions.site
        self._site = np.where(self._anywhere_in(site, self._on_ring), self._junctions, site)

        self._kind = np.full(self._size, GIVE_WAY, dtype=object)
        self._kind[self._merges(conflicts)] = MERGE
        self._kind[self._on_ring] = ROUNDABOUT
        self._kind[~self._streams_meet] = NO_CONTROL
        self._source = np.full(self._size, BY_LAYOUT, dtype=object)
        self._as_one = np.zeros(self._size, dtype=bool)
        self._given: dict[int, GivenControl] = {}
        self._has_sign = np.zeros(len(network.tails), dtype=bool)
        self._has_signal = np.zeros(len(network.tails), dtype=bool)

    def likely_signals(self) -> BoolArray:
        """Mark the junctions where signals would be guessed."""
        ruled_out = self._anywhere_in(self._site, self._on_ring | self._on_motorway)
        gives_way = self._anywhere_in(self._site, self._kind == GIVE_WAY)
        return likely_signals(self._roads, self._site) & gives_way & ~ruled_out

    def guess_signals(self, at: BoolArray, signs: PlacedSigns) -> None:
        """Put signals at some junctions' sites, unless those have a sign."""
        is_signed = self._anywhere_in(self._site, np.isin(self._junctions, signs.junction))
        self._set_sites(at & ~is_signed, SIGNALS, BY_GUESS)

    def obey_signs(self, signs: Sequence[Sign], placed: PlacedSigns) -> None:
        """Take the controls that the signs show."""
        control = np.array([sign.control for sign in signs], dtype=object)[placed.sign]

        def junctions_with(wanted: BoolArray) -> BoolArray:
            return np.isin(self._junctions, placed.junction[wanted]) & self._streams_meet

        self._has_sign[placed.approach[(control == GIVE_WAY) & (placed.approach >= 0)]] = True
        self._set(junctions_with(control == GIVE_WAY) & ~self._on_ring, GIVE_WAY, BY_DATA)
        approach_counts = np.bincount(self._network.heads, minlength=self._size)
        sign_counts = sum_by(self._network.heads, self._has_sign, self._size)
        all_signed = (sign_counts == approach_counts) & (approach_counts >= 3) & self._streams_meet
        self._set(junctions_with(control == ALL_WAY_STOP) | all_signed, ALL_WAY_STOP, BY_DATA)
        self._set(junctions_with(control == ROUNDABOUT), ROUNDABOUT, BY_DATA)

        at_crossing = np.array([sign.at_crossing for sign in signs], dtype=bool)[placed.sign]
        is_signal = control == SIGNALS
        on_junction = placed.approach < 0
        self._has_signal = np.isin(self._network.heads, placed.junction[is_signal & on_junction])
        self._has_signal[placed.approach[is_signal & ~on_junction]] = True
        self._set_sites(self._signalled(placed, is_signal, at_crossing), SIGNALS, BY_DATA)

    def obey_user(
        self, controls: Sequence[GivenControl], new: Sequence[GivenControl], notes: list[Note]
    ) -> None:
        """Give the site nearest to each of the user's points its control, or else a `new` one."""
        site = self._network.junctions.site
        by_site = _by_site(self._network, controls, notes)
        has_conflict = self._anywhere_in(site, self._streams_meet)
        idle = [given.name for first, given in by_site.items() if not has_conflict[first]]
        if idle:
            template = (
                "In {setting}, {count:# point is|# points are} at a fork or a dead end, where no "
                "streams meet, and changed nothing: {names}."
            )
            notes.append(warning(template, count=len(idle), setting=CONTROLS, names=some(idle)))
        for given in new:
            by_site.update(_by_site(self._network, [given], notes))

        for junction in np.flatnonzero(np.isin(site, list(by_site)) & has_conflict).tolist():
            self._given[junction] = by_site[site[junction]]
        false_merges = dict.fromkeys(
            given.name
            for junction, given in self._given.items()
            if given.control == MERGE and self._streams_cross[junction]
        )
        if false_merges:
            template = (
                "In {setting}, these make a merge where streams cross, so that nobody waits to "
                "cross there: {names}."
            )
            notes.append(warning(template, setting=CONTROLS, names=some(false_merges)))

        for kind in (GIVE_WAY, MERGE, ROUNDABOUT, ALL_WAY_STOP, SIGNALS):
            chosen = [junction for junction, given in self._given.items() if given.control == kind]
            is_chosen = np.isin(self._junctions, chosen)
            self._set(is_chosen, NO_CONTROL, BY_LAYOUT)
            if kind in (GIVE_WAY, MERGE):
                self._set(is_chosen & self._streams_meet, kind, BY_USER)
            else:
                self._set_sites(is_chosen, kind, BY_USER)

    def controls(self) -> Controls:
        """Give what has been found."""
        crossing = np.where(self._as_one, self._site, self._junctions)
        return Controls(
            self._kind, self._source, crossing, self._given, self._has_sign, self._has_signal
        )

    def _set(self, at: BoolArray, kind: str, source: str, as_one: bool = False) -> None:
        self._kind[at] = kind
        self._source[at] = source
        self._as_one[at] = as_one

    def _set_sites(self, at: BoolArray, kind: str, source: str) -> None:
        """Give whole sites one control, but for those where no streams meet."""
        has_conflict = self._anywhere_in(self._site, self._streams_meet)
        self._set(self._anywhere_in(self._site, at) & has_conflict, kind, source, as_one=True)

    def _signalled(
        self, placed: PlacedSigns, is_signal: BoolArray, at_crossing: BoolArray
    ) -> BoolArray:
        """Mark a junction of each site that has signals, other than those for pedestrians.

        Those stand off the junction and all on one road: at crossings, or where no side street
        needs them.
        """
        site = self._site[placed.junction]
        may_be_for_people = at_crossing | self._needs_no_signal()[site]
        is_beside = is_signal & may_be_for_people & (placed.approach >= 0)
        heading = self._roads.approach.heading[placed.approach]
        some_heading = np.zeros(self._size)
        some_heading[site[is_beside]] = heading[is_beside]
        is_across = np.abs(np.sin(np.radians(heading - some_heading[site]))) > 0.5
        return np.isin(self._junctions, placed.junction[is_signal & (~is_beside | is_across)])

    def _needs_no_signal(self) -> BoolArray:
        """Mark the sites where a street is left to give way, or none leads onto a two-way road."""
        site = self._site[self._network.heads]
        has_only_a_sign = self._has_sign & ~self._has_signal
        enters = (site != self._site[self._network.tails]) & ~self._roads.is_connector
        entry_counts = sum_by(site, enters, self._size)
        two_way_counts = sum_by(site, enters & (self._roads.opposite >= 0), self._size)
        is_one_road = (entry_counts == 2) & (two_way_counts == 2)
        needs_none: BoolArray = is_one_road | (sum_by(site, has_only_a_sign, self._size) > 0)
        return needs_none

    def _merges(self, conflicts: Conflicts) -> BoolArray:
        """Mark where streams join at speed: on a motorway, or as main roads at a narrow angle."""
        one = self._approach[conflicts.one]
        other = self._approach[conflicts.other]
        too_slow = conflicts.meet & ~can_merge(self._roads, one, other)
        on_motorway = self._on_motorway & ~self._streams_cross
        return on_motorway | ~self._where_any(conflicts, too_slow)

    def _with_any(self, approaches: BoolArray, exits: BoolArray) -> BoolArray:
        marked = np.zeros(self._size, dtype=bool)
        marked[self._network.heads[approaches]] = True
        marked[self._network.tails[exits]] = True
        return marked

    def _where_any(self, conflicts: Conflicts, chosen: BoolArray) -> BoolArray:
        junction = self._network.heads[self._approach[conflicts.one[chosen]]]
        return np.bincount(junction, minlength=self._size) > 0

    def _anywhere_in(self, site: IntArray, marked: BoolArray) -> BoolArray:
        return sum_by(site, marked, self._size)[site] > 0


def can_merge(roads: Roads, one: IntArray, other: IntArray) -> BoolArray:
    """Mark the pairs of approaches that are one-way main roads, and meet at a narrow angle."""
    ends = roads.approach
    is_fast = (ends.road_class <= _SMALLEST_MERGING_CLASS) & (roads.opposite < 0)
    is_narrow = np.abs(signed_degrees(ends.heading[one] - ends.heading[other])) <= _WIDEST_MERGE
    merge: BoolArray = is_narrow & is_fast[one] & is_fast[other]
    return merge


def _by_site(
    network: Network, controls: Sequence[GivenControl], notes: list[Note]
) -> dict[int, GivenControl]:
    """Give each point to the site of its nearest junction."""
    if not controls:
        return {}
    degrees = shapes_of(network).degrees
    plane = Plane(degrees)
    real = np.flatnonzero(~network.junctions.centroid & ~network.junctions.lane_drop)
    spots = plane.metres(np.array([given.place for given in controls]))
    gaps_m, nearest = cKDTree(plane.metres(degrees[real])).query(spots)

    by_site: dict[int, GivenControl] = {}
    too_far = []
    for given, gap_m, junction in zip(controls, gaps_m, real[nearest].tolist()):
        if gap_m > _FARTHEST_M:
            too_far.append(given.name)
            continue
        earlier = by_site.setdefault(int(network.junctions.site[junction]), given)
        if _plan(earlier) != _plan(given):
            raise InputError(
                "In {setting}, {one} and {other} differ, and are both at the site {place}.",
                cure="Give a site one control and one timing.",
                setting=CONTROLS,
                one=earlier.name,
                other=given.name,
                place=network.place_name(junction),
            )
    if too_far:
        template = (
            "In {setting}, {count:# point has|# points have} no junction within {most:g} m: "
            "{names}."
        )
        values = {"setting": CONTROLS, "count": len(too_far), "most": _FARTHEST_M}
        if not by_site:
            cure = "Move them onto junctions, and check their CRS."
            raise InputError(template, cure=cure, names=some(too_far), **values)
        notes.append(warning(template, names=some(too_far), **values))
    return by_site


def _plan(given: GivenControl) -> tuple[str, float | None, tuple[float, ...]]:
    return given.control, given.cycle, given.greens
