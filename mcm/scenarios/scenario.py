"""A list of changes, which can be made to any solved case."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base.arguments import check_path, wrong_kind
from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..formats.readers import lists_links, model_reader, read_as_table
from ..geometry.features import Features
from ..model.case import Case
from ..model.solved import Solved
from ..network.network import Network
from ..roads.reading import read_lines
from .capacity_changes import ExtraCapacity, NewCapacity
from .change import Change
from .development import Development
from .other_roads import replace_roads
from .road_changes import Closure, NewDirection, NewSpeed
from .settings import (
    EXTRA_CAPACITY,
    NEW_CAPACITY,
    NEW_DIRECTION,
    NEW_SPEED,
    TRIPS_ARRIVING,
    TRIPS_LEAVING,
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Changes to try with `studies.compare`. Each method gives a new scenario with one more.

    Roads are chosen by a street's name, a feature's id or a tuple of two junction ids (the link
    from one to the other), or by a list of those. Junctions are chosen by their ids or names.
    Changing a road leaves the capacities of its junctions as they are.

    Parameters
    ----------
    roads
        The file of a whole, edited copy of the road layer; or, for a network with no geometry,
        another network. By default, today's roads.

    Examples
    --------
    >>> from mcm import Demand, Model, Network, studies
    >>> town = Network.from_links("AAB", "CBC", [60, 60, 60])
    >>> today = Model(town, demand=Demand.table("A", "C", [600])).solve()
    >>> studies.compare(today, Scenario().close(("A", "C"))).summary["hours_change"]
    10.0
    """

    roads: str | os.PathLike[str] | Network | Features | None = None
    name: str = ""
    changes: tuple[Change, ...] = ()

    def __post_init__(self) -> None:
        if self.roads is not None and not isinstance(self.roads, (Network, Features)):
            check_path("roads", self.roads)
        is_listed = isinstance(self.changes, (tuple, list))
        if not (is_listed and all(isinstance(change, Change) for change in self.changes)):
            raise wrong_kind(
                "changes", self.changes, "none, and add them with methods such as `close`"
            )

    def close(self, roads: Any) -> Scenario:
        """Close roads, each from one junction to the next."""
        return self._plus(Closure(roads))

    def set_speed(self, roads: Any, kmh: float) -> Scenario:
        """Give roads another speed in free flow."""
        return self._plus(NewSpeed(roads, NEW_SPEED.check_given(kmh)))

    def set_direction(self, roads: Any, direction: str) -> Scenario:
        """Let traffic run only "forward" or "backward" along roads as they are drawn, or "both"."""
        direction = NEW_DIRECTION.check_given(direction)
        if direction == NEW_DIRECTION.default:
            return self
        return self._plus(NewDirection(roads, direction))

    def set_capacity(
        self, capacity: float, *, junctions: Any = None, roads: Any = None
    ) -> Scenario:
        """Give some junctions, or those on some roads, a capacity in vehicles an hour."""
        return self._plus(NewCapacity(NEW_CAPACITY.check_given(capacity), junctions, roads))

    def add_capacity(self, extra: float, *, junctions: Any) -> Scenario:
        """Add vehicles an hour at every junction of some junctions' sites, as an upgrade does."""
        return self._plus(ExtraCapacity(EXTRA_CAPACITY.check_given(extra), junctions))

    def add_development(self, place: Any, *, leaving: float = 0, arriving: float = 0) -> Scenario:
        """Add trips an hour at a junction, or at the one nearest to a longitude and latitude.

        They go to where today's trips end, and come from where those start.
        """
        leaving = TRIPS_LEAVING.check(leaving)
        arriving = TRIPS_ARRIVING.check(arriving)
        if not (leaving or arriving):
            raise InputError(
                "The development has no trips.",
                cure="Set {settings}.",
                settings=(TRIPS_LEAVING, TRIPS_ARRIVING),
            )
        return self._plus(Development(place, leaving, arriving))

    def _plus(self, change: Change) -> Scenario:
        return replace(self, changes=(*self.changes, change))


def apply_scenario(
    scenario: Scenario, today: Solved, progress: Progress
) -> tuple[Case, list[Note]]:
    """Give the changed case, whose notes are those of the changes; and each change in words."""
    case = replace(today.case, notes=())
    words = []
    if scenario.roads is not None:
        case = replace_roads(case, _read_roads(scenario.roads, case.network), progress)
        words.append(note("the edited roads"))
    for change in scenario.changes:
        words.append(change.words(case.network))
        case = change.apply(case, today)
    if not len(case.network.tails):
        raise InputError(
            "The scenario closes every road.",
            cure="Choose only some. In the toolbox, tick “Selected features only”.",
        )
    return case, words


def _read_roads(
    roads: str | os.PathLike[str] | Network | Features, today: Network
) -> Network | Features:
    """Read a travel model's network as today's was read: as lines, or as a table."""
    if isinstance(roads, (Network, Features)):
        return roads
    can_be_lines = today.shapes is not None and model_reader(Path(roads))
    if lists_links(Path(roads)) and not can_be_lines:
        return read_as_table(Path(roads))
    return read_lines(roads)
