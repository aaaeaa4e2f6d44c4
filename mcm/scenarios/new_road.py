"""A new road, of which only the new lines are given."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

import numpy as np

from ..base.arguments import as_list, check_kind
from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..capacity.junctions import road_capacities
from ..declarations.options import Choice, Number
from ..declarations.road_classes import CLASS_NUMBER
from ..geometry.plane import Plane
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchors import checked_line
from ..network.lane_drops import with_lane_drops
from ..network.network import Network, shapes_of
from ..network.rules import NEAR_THE_LINE_M, Place
from ..roads.new_lines import Joined, build_lines, join_ends, with_junctions_remade
from .change import NOTHING, Change, Footprint
from .other_roads import drops_turned_junctions

_CLASS = Choice("road_class", "Class of the new road", choices=tuple(CLASS_NUMBER))
_LANES = Number("lanes", "Lanes of the new road in each direction", least=1, below=10)
_KMH = Number("kmh", "Speed of the new road", least=1, below=200)


@dataclass(frozen=True)
class NewRoad(Change):
    """Its lines join the roads, and each other, at their ends. They pass over what they cross.

    Each field but `lines` has one value for all the lines, or a tuple with one for each.
    """

    kind = "new_road"
    lines: tuple[tuple[Place, ...], ...]
    road_class: str | tuple[str, ...] = "secondary"
    lanes: float | tuple[float | None, ...] | None = None  # In each direction.
    kmh: float | tuple[float | None, ...] | None = None  # Either is by default that of its class.
    one_way: bool | tuple[bool, ...] = False  # If so, traffic runs as the line does.
    name: str | tuple[str, ...] = ""

    def __post_init__(self) -> None:
        lines = tuple(map(checked_line, as_list("lines", self.lines)))
        if not lines:
            raise InputError("The new road has no line.", cure="Draw at least one.")
        checks: dict[str, Callable[[Any], Any]] = {
            "road_class": _CLASS.check_given,
            "lanes": _LANES.check,
            "kmh": _KMH.check,
            "one_way": partial(_of_kind, "one_way", bool, "True or False"),
            "name": partial(_of_kind, "name", str, "a text"),
        }
        vars(self)["lines"] = lines
        for key, check in checks.items():
            value = vars(self)[key]
            is_for_each = isinstance(value, (tuple, list))
            if is_for_each and len(value) != len(lines):
                raise InputError(
                    "The new road has {count:# line|# lines}, and {given} values of `{key}`.",
                    cure="Give one value for all, or one for each.",
                    count=len(lines),
                    given=len(value),
                    key=key,
                )
            vars(self)[key] = tuple(map(check, value)) if is_for_each else check(value)

    def apply(self, case: Case, today: Solved) -> Case:
        """Add the links. The junctions that they join get the capacity of their new roads."""
        every_line = np.arange(len(self.lines))
        joined, network, is_used = self._built(case.network, every_line)
        notes = self._loose_notes(joined, is_used)
        if not is_used.all():  # Those that are left out must cut no road.
            joined, network, _ = self._built(case.network, every_line[is_used])
        new_links = np.arange(len(joined.network.tails), len(network.tails))
        ends = np.union1d(network.tails[new_links], network.heads[new_links])
        network = with_junctions_remade(network, ends)
        if case.assumptions.lane_drops:
            network = with_lane_drops(network)

        added = np.arange(len(case.network.ids), len(network.ids))
        plane = Plane(shapes_of(case.network).degrees)
        metres = plane.metres(shapes_of(network).degrees)
        notes += drops_turned_junctions(case.network, network, added, metres, metres)
        notes.append(self._account(joined, network, new_links))
        return case.on_network(network, _capacities(case, network)).noting(*notes)

    def with_its_roads(self, network: Network) -> Network:
        """Add its lines."""
        return self._built(network, np.arange(len(self.lines)))[1]

    def words(self, network: Network) -> Note:
        """Say how long it is, and its name."""
        plane = Plane(np.concatenate(self.lines))
        steps = [np.diff(plane.metres(np.array(line)), axis=0) for line in self.lines]
        names = [name for name in dict.fromkeys(self._each("name")) if name]
        return note(
            "{metres:,.0f} m of new road{names}",
            metres=np.hypot(*np.concatenate(steps).T).sum(),
            names=note(" ({all})", all=some(names, 3)) if names else "",
        )

    def footprint(self, network: Network) -> Footprint:
        """Give the junctions that it joins, and the ends of the links that it cuts."""
        joined = join_ends(network, [np.array(line) for line in self.lines])
        cut = joined.network
        size = len(network.ids)
        # A cut link's first part keeps its start, and the other parts follow it.
        link_before = np.cumsum(cut.tails < size) - 1
        links = np.unique(link_before[cut.heads >= size])
        joints = joined.junction[(joined.junction >= 0) & (joined.junction < size)]
        ends = np.concatenate([joints, network.tails[links], network.heads[links]])
        return Footprint(NOTHING, np.unique(ends))

    def _each(self, key: str) -> tuple[Any, ...]:
        value = vars(self)[key]
        return value if isinstance(value, tuple) else (value,) * len(self.lines)

    def _built(self, network: Network, rows: IntArray) -> tuple[Joined, Network, BoolArray]:
        """Add some of the lines, and mark those of them that traffic can use."""
        joined = join_ends(network, [np.array(self.lines[row]) for row in rows])
        joints = np.unique(joined.junction[joined.junction >= 0])
        if len(joints) > 1 and not joined.is_loose.any(axis=1).all():
            tags = {key: [texts[row] for row in rows] for key, texts in self._tags().items()}
            network, is_used = build_lines(joined, tags)
            if is_used.any():
                return joined, network, is_used
        raise InputError(
            "The new road does not lead from one road to another, so no trip can use it: {lines}.",
            cure="Draw both ends within {reach:g} m of a road that cars may use, check any one-way "
            "directions, and check its CRS: longitude comes first.",
            lines=some([self._line_name(row) for row in rows]),
            reach=NEAR_THE_LINE_M,
        )

    def _tags(self) -> dict[str, list[str]]:
        one_way = self._each("one_way")
        direction_counts = [1 if is_one_way else 2 for is_one_way in one_way]
        lanes = zip(self._each("lanes"), direction_counts)
        return {
            "highway": list(self._each("road_class")),
            "lanes": [f"{count * directions:g}" if count else "" for count, directions in lanes],
            "maxspeed": [str(kmh or "") for kmh in self._each("kmh")],
            "oneway": ["yes" if is_one_way else "no" for is_one_way in one_way],
            "name": list(self._each("name")),
        }

    def _line_name(self, row: int, side: int = 0) -> str:
        longitude, latitude = self.lines[row][-side]
        return f"{self._each('name')[row] or f'line {row + 1}'} ({longitude:.5f}, {latitude:.5f})"

    def _loose_notes(self, joined: Joined, is_used: BoolArray) -> list[Note]:
        notes = []
        cure = note("Draw each end within {reach:g} m of a road.", reach=NEAR_THE_LINE_M)
        unused = [self._line_name(row) for row in np.flatnonzero(~is_used).tolist()]
        if unused:
            template = (
                "Left out {count:# new line|# new lines} with no way in or out: {lines}. {cure}"
            )
            notes.append(warning(template, count=len(unused), lines=some(unused), cure=cure))
        loose_ends = np.argwhere(joined.is_loose & is_used[:, None]).tolist()
        loose = [self._line_name(row, side) for row, side in loose_ends]
        if loose:
            template = "{count:# end|# ends} of the new road joined nothing: {ends}. {cure}"
            notes.append(warning(template, count=len(loose), ends=some(loose), cure=cure))
        return notes

    def _account(self, joined: Joined, network: Network, new_links: IntArray) -> Note:
        """Say where it joins, and what it was given or took by default."""
        shapes = shapes_of(network)
        joints = np.unique(joined.junction[joined.junction >= 0])
        pieces = np.arange(shapes.vertex_start[new_links[0]], len(shapes.vertices))
        pieces = pieces[shapes.piece_m[pieces] > 0]
        speeds = 3.6 * shapes.piece_m[pieces] / shapes.piece_seconds[pieces]
        lanes = shapes.lanes[pieces]
        has_defaults = None in self._each("lanes") + self._each("kmh")
        return note(
            "The new road joins at {places}. Speed: {kmh} km/h. Lanes in each direction: {lanes}."
            "{defaults} No trip starts or ends at a new junction.",
            places=some([network.place_name(joint) for joint in joints]),
            kmh=[f"{kmh:g}" for kmh in np.unique(speeds.round())],
            lanes=[f"{count:g}" for count in np.unique(lanes)],
            defaults=note(" What was not given is its class's default.") if has_defaults else "",
        )


def _of_kind(name: str, kind: type, wanted: str, value: Any) -> Any:
    check_kind(name, value, kind, wanted)
    return value


def _capacities(case: Case, network: Network) -> FloatArray:
    """Let a junction keep a capacity that the user gave, and else follow its roads."""
    capacity = case.service.vehicles_per_hour
    size = len(capacity)
    everywhere = case.assumptions.capacity_everywhere
    if everywhere is not None:
        return np.pad(capacity, (0, len(network.ids) - size), constant_values=everywhere)
    before = road_capacities(case.network, case.assumptions.trips_use_gates)
    after = road_capacities(network, case.assumptions.trips_use_gates)
    return np.concatenate([np.where(capacity == before, after[:size], capacity), after[size:]])
