"""A turn is banned, or allowed. Of several changes to one turn, the last holds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.messages import Note, note, warning
from ..junctions.layout import JunctionData
from ..junctions.user_turn_links import LEFT, RIGHT, STRAIGHT, U_TURN, TurnFinder
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchoring import places_of
from ..network.network import Network, shapes_of
from .change import Change, Footprint
from .turn_paths import as_ban, checked_path, other_ways_through_the_site, path_links, path_places
from .with_turns import junction_data_for, layout_of

_WORDS = {
    LEFT: "the left turn from {start} into {end}",
    RIGHT: "the right turn from {start} into {end}",
    STRAIGHT: "going straight on from {start} into {end}",
    U_TURN: "the U-turn from {start} into {end}",
}


@dataclass(frozen=True)
class TurnChange(Change):
    """`path` has the ids of junctions (from, any via, and to), or places through the turn."""

    path: tuple[Any, ...]

    def __post_init__(self) -> None:
        vars(self).update(path=checked_path(self.path))

    def anchored(self, network: Network) -> Change:
        """Give the same change, with its path as places."""
        return replace(self, path=path_places(network, self.path))

    def footprint(self, network: Network) -> Footprint:
        """Give the turn's links, and the junctions between them."""
        links = np.array(path_links(network, self.path))
        return Footprint(np.unique(links), np.unique(network.heads[links[:-1]]))

    def turn_words(self, network: Network) -> Note:
        """Say which way the turn goes, and between which streets."""
        shapes = shapes_of(network)
        links = path_links(network, self.path)
        start = shapes.street[shapes.vertex_start[links[0] + 1] - 1]
        end = shapes.street[shapes.vertex_start[links[-1]]]
        unnamed = note("a road with no name")
        template = _WORDS[TurnFinder(network).direction(links)]
        return note(template, start=start or unnamed, end=end or unnamed)

    def added_to(self, data: JunctionData, network: Network, *, allowed: bool) -> JunctionData:
        """Give the rules with this one as their last."""
        turn = as_ban(path_places(network, self.path))
        return replace(data, new_turns=(*data.new_turns, (turn, allowed)))


@dataclass(frozen=True)
class BanTurn(TurnChange):
    """No car may make a turn, by any way through its site."""

    kind = "ban_turn"

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with the ban."""
        network = case.network
        data = junction_data_for(note("a banned turn"), case)
        turns = layout_of(network, data, today).turns
        own_way = path_links(network, self.path)
        other_ways = other_ways_through_the_site(network, own_way, turns)
        data = self.added_to(data, network, allowed=False)
        finder = TurnFinder(network)
        for way in other_ways:
            other_ban = BanTurn(places_of(finder.path(way)))
            data = other_ban.added_to(data, network, allowed=False)
        changed = replace(case, junction_data=data)
        whole_ways = [way for way in (own_way, *other_ways) if way[-1] == own_way[-1]]
        if any(turns.lead_along(way, as_last_resort=True) for way in whole_ways):
            return changed
        template = "Banning {turn} changes nothing, as no driver may do that anyway."
        return changed.noting(note(template, turn=self.turn_words(network)))

    def words(self, network: Network) -> Note:
        """Say what is banned."""
        return note("banning {turn}", turn=self.turn_words(network))


@dataclass(frozen=True)
class AllowTurn(TurnChange):
    """Any ban that forbids a turn is lifted. A U-turn becomes a turn like any other."""

    kind = "allow_turn"

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case in which the turn may be made."""
        network = case.network
        before = junction_data_for(note("an allowed turn"), case)
        after = self.added_to(before, network, allowed=True)
        changed = replace(case, junction_data=after)
        links = path_links(network, self.path)
        if layout_of(network, before, today).turns.lead_along(links):
            template = "Allowing {turn} changes nothing, as it is allowed already."
            return changed.noting(note(template, turn=self.turn_words(network)))
        if not layout_of(network, after, today).turns.lead_along(links):
            template = "Allowing {turn} changes nothing, as a barrier or a closed road stops it."
            return changed.noting(warning(template, turn=self.turn_words(network)))
        return changed

    def words(self, network: Network) -> Note:
        """Say what is allowed."""
        return note("allowing {turn}", turn=self.turn_words(network))
