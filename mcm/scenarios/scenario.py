"""A name and a list of changes, which can be made to any solved case."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base.arguments import as_list, check_kind, check_path, wrong_kind
from ..base.messages import InputError, Note
from ..files.output_checks import check_suffix
from ..files.writing import write_text
from ..geometry.features import Features
from ..network.anchors import OneDirection
from ..network.lane_drops import with_lane_drops
from ..network.network import Network, check_network
from . import settings
from .access import AccessOnly, ModalFilter
from .capacity_changes import ExtraCapacity, NewCapacity
from .change import Change
from .charge import Charge
from .controls import NewControl
from .development import Development, trips_of
from .lanes import NewLanes
from .new_road import NewRoad
from .road_changes import Closure, NewDirection, NewSpeed
from .saved import SavedScenario, parse_scenario, read_scenario, scenario_json
from .turns import AllowTurn, BanTurn


@dataclass(frozen=True, eq=False)
class Scenario:
    """Changes to try with `studies.compare`. Each method gives a new scenario with one more.

    Roads are chosen by a street's name, a feature's id or a tuple of two junction ids (the link
    from one to the other), or by a list of those. `travel` limits a change to the traffic that
    runs "forward" or "backward" as they are drawn, or "north", "east", "south" or "west".
    Junctions are chosen by their ids or names. A place is a longitude and a latitude, and an area
    is the list of places around it. Only new lanes change the capacities of a road's junctions.

    Parameters
    ----------
    roads
        The file of a whole, edited copy of the road layer; or, for a network with no geometry,
        another network. By default, today's roads.
    name
        What a comparison calls it.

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
        check_kind("name", self.name, str, "a text")
        is_listed = isinstance(self.changes, (tuple, list))
        if not (is_listed and all(isinstance(change, Change) for change in self.changes)):
            raise wrong_kind(
                "changes", self.changes, "none, and add them with methods such as `close`"
            )

    def close(self, roads: Any, *, travel: str = "both") -> Scenario:
        """Close roads, each from one junction to the next."""
        return self._plus(Closure(in_direction(roads, travel)))

    def set_speed(self, roads: Any, kmh: float, *, travel: str = "both") -> Scenario:
        """Give roads another speed in free flow."""
        return self._plus(
            NewSpeed(in_direction(roads, travel), settings.NEW_SPEED.check_given(kmh))
        )

    def set_direction(self, roads: Any, direction: str) -> Scenario:
        """Let traffic run only "forward" or "backward" along roads as they are drawn, or "both"."""
        direction = settings.NEW_DIRECTION.check_given(direction)
        if direction == settings.NEW_DIRECTION.default:
            return self
        return self._plus(NewDirection(roads, direction))

    def set_lanes(self, roads: Any, lanes: float, *, travel: str = "both") -> Scenario:
        """Give roads so many car lanes in each direction."""
        lanes = settings.NEW_LANES.check_given(lanes)
        return self._plus(NewLanes(in_direction(roads, travel), lanes))

    def access_only(self, roads: Any, *, travel: str = "both") -> Scenario:
        """Let trips start and end on some roads, and none cut through."""
        return self._plus(AccessOnly(in_direction(roads, travel)))

    def add_filter(self, place: Any) -> Scenario:
        """Put a modal filter, which no car passes, on a road or at a junction."""
        return self._plus(ModalFilter(place))

    def ban_turn(self, path: Any) -> Scenario:
        """Ban the turn through three or more junctions, or through places drawn along it."""
        return self._plus(BanTurn(tuple(as_list("path", path))))

    def allow_turn(self, path: Any) -> Scenario:
        """Allow such a turn, which is banned today."""
        return self._plus(AllowTurn(tuple(as_list("path", path))))

    def set_control(self, junctions: Any, control: str) -> Scenario:
        """Give some junctions' sites "signals", "give_way", "all_way_stop" or a "roundabout"."""
        control = settings.NEW_CONTROL.check_given(control)
        if control == settings.NEW_CONTROL.default:
            return self
        return self._plus(NewControl(junctions, control))

    def set_capacity(
        self, capacity: float, *, junctions: Any = None, roads: Any = None, travel: str = "both"
    ) -> Scenario:
        """Give some junctions, or those on some roads, a capacity in vehicles an hour."""
        capacity = settings.NEW_CAPACITY.check_given(capacity)
        return self._plus(NewCapacity(capacity, junctions, in_direction(roads, travel)))

    def add_capacity(self, extra: float, *, junctions: Any) -> Scenario:
        """Add vehicles an hour at every junction of some junctions' sites, as an upgrade does."""
        return self._plus(ExtraCapacity(settings.EXTRA_CAPACITY.check_given(extra), junctions))

    def add_road(
        self,
        line: Any,
        *,
        road_class: str = "secondary",
        lanes: float | None = None,
        kmh: float | None = None,
        one_way: bool = False,
        name: str = "",
    ) -> Scenario:
        """Build a road through some places. Its ends join the roads that they touch."""
        return self._plus(NewRoad((line,), road_class, lanes, kmh, one_way, name))

    def add_development(
        self,
        place: Any = None,
        *,
        leaving: float = 0,
        arriving: float = 0,
        area: Any = None,
        homes: float = 0,
        jobs: float = 0,
        home_rate: float = settings.HOME_RATE.default,
        job_rate: float = settings.JOB_RATE.default,
    ) -> Scenario:
        """Add trips an hour at a junction, at the one nearest to a place, or over an area.

        They go to where today's trips end, and come from where those start. Homes and jobs add
        those of a morning peak, at so many trips an hour for each.
        """
        of_people = trips_of(homes, jobs, home_rate, job_rate)
        leaving = settings.TRIPS_LEAVING.check(leaving) + of_people[0]
        arriving = settings.TRIPS_ARRIVING.check(arriving) + of_people[1]
        if not (leaving or arriving):
            raise InputError(
                "The development has no trips.",
                cure="Set one of: {settings}.",
                settings=(
                    *(settings.TRIPS_LEAVING, settings.TRIPS_ARRIVING),
                    *(settings.HOMES, settings.JOBS),
                ),
            )
        return self._plus(Development(place, leaving, arriving, _rings(area)))

    def add_charge(
        self,
        amount: float,
        *,
        value_of_time: float,
        roads: Any = None,
        area: Any = None,
        travel: str = "both",
        elasticity: float = 0.0,
    ) -> Scenario:
        """Charge for passing along some roads, or for entering an area.

        `value_of_time` is what drivers would pay to save an hour. A charge moves trips to other
        routes, and removes none unless it has an `elasticity`, such as -0.3.
        """
        roads = in_direction(roads, travel)
        return self._plus(Charge(amount, value_of_time, roads, _rings(area), elasticity))

    def without(self, number: int) -> Scenario:
        """Remove a change, by its number from 1."""
        number = settings.REMOVE_CHANGE.check_given(number)
        if number > len(self.changes):
            raise InputError(
                "There is no change {number}: the scenario has {count}.",
                cure="Give a change's number in its list.",
                number=number,
                count=len(self.changes),
            )
        return replace(self, changes=(*self.changes[: number - 1], *self.changes[number:]))

    def describe(self, network: Network) -> list[str]:
        """List the changes in words, as they would be made to a network."""
        return [str(words) for words in words_of(self, network)]

    def save(self, path: str | os.PathLike[str], network: Network) -> None:
        """Write it as JSON. Its roads and junctions are tied to their places on this network."""
        check_path("path", path)
        check_suffix(Path(path), settings.SAVE_SCENARIO)
        write_text(Path(path), as_json(self, network, Path(path)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Scenario:
        """Read a saved scenario."""
        check_path("path", path)
        saved = read_scenario(Path(path))
        return cls(saved.roads, saved.name, tuple(saved.changes))

    def _plus(self, change: Change) -> Scenario:
        return replace(self, changes=(*self.changes, change))


def in_direction(roads: Any, travel: str) -> Any:
    """Narrow a choice of roads to one direction of travel, unless that is "both"."""
    travel = settings.TRAVEL.check(travel)
    return roads if roads is None or travel == "both" else OneDirection(roads, travel)


def _rings(area: Any) -> Any:
    return None if area is None else (area,)


def words_of(scenario: Scenario, network: Network) -> list[Note]:
    """Put each change into words, without making any."""
    return [words for words, _ in _described(scenario, network)]


def as_json(scenario: Scenario, network: Network, path: Path | None = None) -> str:
    """Spell a scenario, tied to its places on a network. `path` is any file that it is for."""
    described = _described(scenario, network)
    changes = [change.anchored(roads) for change, (_, roads) in zip(scenario.changes, described)]
    saved = SavedScenario(scenario.name, _file_of_edited_roads(scenario, path), changes)
    return scenario_json(saved, [words for words, _ in described])


def scenario_from_json(text: str, name_for_errors: str) -> Scenario:
    """Read what `as_json` spelt with no file."""
    saved = parse_scenario(text, name_for_errors)
    return Scenario(saved.roads, saved.name, tuple(saved.changes))


def _described(scenario: Scenario, network: Network) -> list[tuple[Note, Network]]:
    """Give each change's words, and the network with the new roads of those before it."""
    check_network(network)
    network = with_lane_drops(network)
    described = []
    for number, change in enumerate(scenario.changes, start=1):
        with naming_change(scenario, number):
            described.append((change.words(network), network))
            network = change.with_its_roads(network)
    return described


def _file_of_edited_roads(scenario: Scenario, saved_at: Path | None) -> str | None:
    """Name one in the same folder or below by its way from there, so that both can be moved."""
    roads = scenario.roads
    if roads is None:
        return None
    if isinstance(roads, Network) or (isinstance(roads, Features) and roads.file is None):
        raise InputError(
            "The scenario's edited roads are in no file, so it cannot be saved.",
            cure="Save them as a file, and give that.",
        )
    source = f"{roads.file}|layername={roads.name}" if isinstance(roads, Features) else roads
    if saved_at is None:
        return os.path.abspath(source)
    folder = os.path.join(os.path.abspath(saved_at.parent), "")
    return os.path.abspath(source).removeprefix(folder)


@contextmanager
def naming_change(scenario: Scenario, number: int) -> Iterator[None]:
    """Say in an error which change of a named scenario it is about."""
    try:
        yield
    except InputError as error:
        if not scenario.name:
            raise
        raise InputError(
            "In “{name}”, change {number} ({kind}): {problem}",
            cure="{steps}",
            name=scenario.name,
            number=number,
            kind=scenario.changes[number - 1].kind,
            problem=error.cause,
            steps=error.cure,
        ) from None
