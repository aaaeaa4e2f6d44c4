"""A list of changes, which can be made to any solution's model."""

from __future__ import annotations

import os
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError, note
from ..base.progress import Progress
from ..declarations import plan_settings as declared
from ..declarations.settings import REACH
from ..files.map_layers import shapes_of
from ..files.writing import TEXT_SUFFIXES
from ..formats.link_tables import read_links
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..network.choosing import choose_junctions, choose_roads
from ..network.network import Network
from ..network.places import trip_ends
from ..roads.reading import read_lines
from .draft import Draft
from .other_roads import start_from

if TYPE_CHECKING:
    from ..model.model import Model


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

    def __init__(self, roads: str | os.PathLike[str] | Network | Features | None = None) -> None:
        self._roads = roads
        self._changes: tuple[Callable[[Draft], None], ...] = ()

    def close(self, roads: Any) -> Scenario:
        """Close roads, each from one junction to the next."""
        return self._plus(
            lambda draft: draft.close(choose_roads(draft.network, roads, draft.notes))
        )

    def set_speed(self, roads: Any, kmh: float) -> Scenario:
        """Give roads another speed in free flow."""
        kmh = declared.NEW_SPEED.check(kmh)
        return self._plus(lambda x: x.set_speed(choose_roads(x.network, roads, x.notes), kmh))

    def set_direction(self, roads: Any, direction: str) -> Scenario:
        """Let traffic run only "forward" or "backward" along roads as they are drawn, or "both"."""
        way = declared.NEW_DIRECTION.check(direction)
        if way == declared.NEW_DIRECTION.default:
            return self
        return self._plus(lambda x: x.set_direction(choose_roads(x.network, roads, x.notes), way))

    def set_capacity(
        self, capacity: float, *, junctions: Any = None, roads: Any = None
    ) -> Scenario:
        """Give some junctions, or those on some roads, a capacity in vehicles an hour."""
        capacity = declared.NEW_CAPACITY.check(capacity)

        def change(draft: Draft) -> None:
            network = draft.network
            own: IntArray = np.zeros(0, dtype=np.intp)
            if junctions is not None:
                own = choose_junctions(network, junctions, draft.notes)
            if roads is not None:
                links = choose_roads(network, roads, draft.notes).links
                own = np.union1d(own, np.r_[network.tails[links], network.heads[links]])
            if not len(own):
                raise InputError("No junction is chosen for the new capacity.", cure="Choose some.")
            draft.capacity[own] = capacity
            template = "{capacity:,g} veh/h at {count:# junction|# junctions}"
            draft.words.append(note(template, capacity=capacity, count=len(own)))

        return self._plus(change)

    def add_capacity(self, extra: float, *, junctions: Any) -> Scenario:
        """Add vehicles an hour at every junction of some junctions' sites, as an upgrade does."""
        extra = declared.EXTRA_CAPACITY.check(extra)

        def change(draft: Draft) -> None:
            own, roads = choose_junctions(draft.network, junctions, draft.notes), draft.network._map
            own = np.flatnonzero(np.isin(roads.site, roads.site[own])) if roads else own
            draft.capacity[own] += extra
            template = "{extra:,g} veh/h more at {count:# junction|# junctions}"
            draft.words.append(note(template, extra=extra, count=len(own)))

        return self._plus(change)

    def add_development(self, place: Any, *, leaving: float = 0, arriving: float = 0) -> Scenario:
        """Add trips an hour at a junction, or at the one nearest to a longitude and latitude.

        They go to where today's trips end, and come from where those start.
        """
        out, back = declared.TRIPS_LEAVING.check(leaving), declared.TRIPS_ARRIVING.check(arriving)
        if not out + back:
            raise InputError(
                "The development has no trips.",
                cure="Set {settings}.",
                settings=(declared.TRIPS_LEAVING, declared.TRIPS_ARRIVING),
            )

        def change(draft: Draft) -> None:
            if isinstance(place, (tuple, list)):
                junction = _nearest(draft.network, place)
            else:
                (junction,) = choose_junctions(draft.network, place, draft.notes).tolist()
            draft.developments.append((junction, out, back))
            roads = draft.network._map
            name = (roads and roads.junction_name[junction]) or draft.network.ids[junction]
            template = "{trips:,g} more trips an hour at {place}"
            draft.words.append(note(template, trips=out + back, place=name))

        return self._plus(change)

    def _plus(self, change: Callable[[Draft], None]) -> Scenario:
        other = copy(self)
        other._changes = (*self._changes, change)
        return other

    def _draft(self, model: Model, progress: Progress) -> Draft:
        roads, today = self._roads, model.network
        if isinstance(roads, (str, os.PathLike)):
            is_table = Path(roads).suffix.lower() in TEXT_SUFFIXES
            roads = read_links(Path(roads)) if is_table else read_lines(roads, None)
        if roads is None:
            draft = Draft(today, model._capacity.copy(), np.arange(len(today.tails)))
        else:
            draft = start_from(model, roads, progress)
        for change in self._changes:
            change(draft)
        if not len(draft.network.tails):
            raise InputError(
                "The scenario closes every road.",
                cure="Choose only some. In the toolbox, tick “Selected features only”.",
            )
        return draft


def _nearest(network: Network, degrees: Any) -> int:
    roads = shapes_of(network)
    plane = Plane(roads.degrees)
    metres = np.hypot(*(plane.metres(roads.degrees) - plane.metres(np.array([degrees], float))).T)
    metres[~trip_ends(network)] = np.inf
    if not metres.min() <= REACH.default:
        raise InputError(
            "The development is {km:,.1f} km from any junction.",
            cure="Move it within {most:g} m of one, and check its CRS: longitude comes first.",
            km=metres.min() / 1000,
            most=REACH.default,
        )
    return int(metres.argmin())
