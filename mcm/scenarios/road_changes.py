"""Changes to some roads. `roads` is anything that `choose_roads` takes."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, IntArray
from ..base.messages import Note, note
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchors import OneDirection
from ..network.choosing import ChosenLinks, choose_roads
from ..network.lane_drops import with_lane_drops
from ..network.network import Network, shapes_of
from .change import Change
from .settings import NEW_DIRECTION, NEW_SPEED

_NO_LINKS = np.zeros(0, dtype=np.intp)
_DIRECTION = replace(NEW_DIRECTION, default=None, choices=("forward", "backward", "both"))


@dataclass(frozen=True)
class RoadChange(Change):
    """A change to the links of some roads. It leaves their junctions' capacities as they are."""

    roads: Any

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case on the changed network."""
        notes: list[Note] = []
        chosen = choose_roads(case.network, self.roads, notes)
        return on_changed_links(case, self.changed(case.network, chosen)).noting(*notes)

    def road_words(self, network: Network) -> Note:
        """Name the roads."""
        return choose_roads(network, self.roads, notes=[]).words(network)

    @abstractmethod
    def changed(self, network: Network, chosen: ChosenLinks) -> Network:
        """Give the network with the change made to the chosen links."""


@dataclass(frozen=True)
class Closure(RoadChange):
    """Roads are closed, each from one junction to the next."""

    kind = "close"

    def changed(self, network: Network, chosen: ChosenLinks) -> Network:
        """Remove the links."""
        return relinked(network, kept=np.flatnonzero(~chosen.links))

    def words(self, network: Network) -> Note:
        """Say what is closed."""
        return note("closing {roads}", roads=self.road_words(network))


@dataclass(frozen=True)
class NewSpeed(RoadChange):
    """Roads get another speed in free flow."""

    kind = "speed"
    kmh: float

    def __post_init__(self) -> None:
        vars(self).update(kmh=NEW_SPEED.check_given(self.kmh))

    def changed(self, network: Network, chosen: ChosenLinks) -> Network:
        """Drive the chosen part of each link at the speed."""
        shapes = shapes_of(network)
        other_part_seconds = network.seconds * (1 - chosen.time_share)
        chosen_part_seconds = chosen.length_share * network.links.length_m * 3.6 / self.kmh
        seconds = np.where(chosen.links, other_part_seconds + chosen_part_seconds, network.seconds)

        link_factor = seconds / np.maximum(network.seconds, 1e-300)
        piece_factor = np.repeat(link_factor, np.diff(shapes.vertex_start))
        shapes = replace(shapes, piece_seconds=shapes.piece_seconds * piece_factor)
        return replace(network, seconds=seconds, shapes=shapes)

    def words(self, network: Network) -> Note:
        """Say the speed and where."""
        return note("{kmh:g} km/h on {roads}", kmh=self.kmh, roads=self.road_words(network))


@dataclass(frozen=True)
class NewDirection(RoadChange):
    """Traffic runs only "forward" or "backward" along roads as they are drawn, or "both" ways.

    On roads that were chosen in one direction, "forward" is that direction.
    """

    kind = "direction"
    direction: str

    def __post_init__(self) -> None:
        vars(self).update(direction=_DIRECTION.check_given(self.direction))

    def changed(self, network: Network, chosen: ChosenLinks) -> Network:
        """Remove the links that run the wrong way, and add any opposites that are missing."""
        wrong_way = self._wrong_way(network, chosen)
        needs_opposite = chosen.links & ~_two_way(network)
        if self.direction != "both":
            needs_opposite &= wrong_way
        return relinked(network, np.flatnonzero(~wrong_way), np.flatnonzero(needs_opposite))

    def words(self, network: Network) -> Note:
        """Say which roads become one-way or two-way."""
        if self.direction == "both":
            return note("two-way traffic on {roads}", roads=self.road_words(network))
        if self.direction == "backward" and isinstance(self.roads, OneDirection):
            return note("one-way traffic against that on {roads}", roads=self.road_words(network))
        return note("one-way traffic on {roads}", roads=self.road_words(network))

    def _wrong_way(self, network: Network, chosen: ChosenLinks) -> BoolArray:
        if self.direction == "both":
            return np.zeros(len(network.tails), dtype=bool)
        if self.direction == "backward":
            return chosen.links & chosen.as_drawn
        if chosen.by_ends:  # A link's opposite was not chosen with it.
            return _opposites_of(network, chosen.links) & ~chosen.links
        return chosen.links & ~chosen.as_drawn


def on_changed_links(case: Case, network: Network) -> Case:
    """Move a case to a network with other links. Its junctions keep their capacities."""
    if case.assumptions.lane_drops:  # A road may narrow in a direction that is new.
        network = with_lane_drops(network)
    of_new_drops = network.junctions.capacity[len(case.network.ids) :]
    return case.on_network(network, np.concatenate([case.service.vehicles_per_hour, of_new_drops]))


def _two_way(network: Network) -> BoolArray:
    has_way_back = _opposites_of(network, np.ones(len(network.tails), dtype=bool))
    if network.shapes is None:
        return has_way_back
    one_way_pieces = network.shapes.sum_by_link((~network.shapes.two_way).astype(float))
    two_way: BoolArray = has_way_back & (one_way_pieces == 0)  # One way may have been closed.
    return two_way


def _opposites_of(network: Network, links: BoolArray) -> BoolArray:
    """Mark the links that join the same junctions as one of some links, the other way."""
    size = len(network.ids)
    pair = network.tails * size + network.heads
    reversed_pair = network.heads * size + network.tails
    return np.isin(reversed_pair, pair[links])


def relinked(network: Network, kept: IntArray, turned: IntArray = _NO_LINKS) -> Network:
    """Keep some links, and add the opposites of some."""
    links = np.concatenate([kept, turned])
    is_turned = np.arange(len(links)) >= len(kept)
    tails = network.tails[links]
    heads = network.heads[links]
    link_table = network.links.take(links)
    return replace(
        network,
        tails=np.where(is_turned, heads, tails),
        heads=np.where(is_turned, tails, heads),
        seconds=network.seconds[links],
        links=replace(
            link_table,
            drop=np.where(is_turned, -1, link_table.drop),
            original=np.where(is_turned, -1, link_table.original),
        ),
        shapes=network.shapes.take(links, is_turned) if network.shapes else None,
    )
