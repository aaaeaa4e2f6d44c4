"""Keep through traffic out of some streets, while their residents still get in and out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..base.arrays import BoolArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..declarations.road_classes import CLASS_NUMBER
from ..declarations.settings import JUNCTION_MODEL, ROUTING
from ..geometry.nearest_lines import nearest_lines
from ..geometry.plane import Plane
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchors import checked_place
from ..network.choosing import choose_roads
from ..network.network import Network, shapes_of
from ..network.rules import NEAR_THE_LINE_M, Place, StreetRules
from ..routing.ticks import search_matrix
from .change import NOTHING, Change, Footprint
from .road_changes import on_changed_links, relinked
from .with_turns import layout_of

_AT_JUNCTION_M = 5.0


@dataclass(frozen=True)
class AccessOnly(Change):
    """Trips start and end on some roads, and cut through only if they have no other way."""

    kind = "access_only"
    roads: Any

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with those roads for access only."""
        if case.drivers.routing == "local":
            raise InputError(
                "Local search does not heed roads for access only.",
                cure="Set {setting} to “fastest” or “reroute”.",
                setting=ROUTING,
            )
        notes: list[Note] = []
        network = case.network
        chosen = choose_roads(network, self.roads, notes)
        if network.links.access_only[chosen.links].all():
            template = "The model has {change} already, so that changes nothing."
            return case.noting(*notes, note(template, change=self.words(network)))
        links = replace(network.links, access_only=network.links.access_only | chosen.links)
        return replace(case, network=replace(network, links=links)).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say which roads."""
        roads = choose_roads(network, self.roads, notes=[]).words(network)
        return note("access only on {roads}", roads=roads)


@dataclass(frozen=True)
class ModalFilter(Change):
    """No car passes a place on a road, or a junction. Both sides stay within reach."""

    kind = "filter"
    place: Place

    def __post_init__(self) -> None:
        vars(self).update(place=checked_place(self.place))

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with the filter, and two-way traffic where it makes a dead end."""
        network = case.network
        links, junctions = self.footprint(network)
        if len(junctions):
            changed = _with_barrier(case, int(junctions[0]))
            stopped = np.isin(network.tails, junctions) | np.isin(network.heads, junctions)
        else:
            changed = case
            stopped = np.isin(np.arange(len(network.tails)), links)

        turned = _one_way_traps(network, stopped)
        kept = np.setdiff1d(np.arange(len(network.tails)), links)
        changed = on_changed_links(changed, relinked(network, kept, turned))
        if len(turned):
            template = (
                "The filter makes a dead end of {count:# one-way link|# one-way links}, which "
                "{count:becomes|become} two-way: {streets}."
            )
            streets = some(dict.fromkeys(_street(network, link) for link in turned))
            changed = changed.noting(note(template, count=len(turned), streets=streets))

        is_lost = _cut_off(changed, today)[: len(network.ids)] & ~_cut_off(case, today)
        if not is_lost.any():
            return changed
        lost = np.flatnonzero(is_lost)
        template = "The filter cuts off {count:# junction|# junctions}, one way or both: {places}."
        places = some(f"{network.junctions.name[row]} {network.ids[row]}".strip() for row in lost)
        return changed.noting(warning(template, count=len(lost), places=places))

    def words(self, network: Network) -> Note:
        """Say where it stands."""
        links, junctions = self.footprint(network)
        if len(junctions):
            return note("a modal filter at {place}", place=network.place_name(junctions[0]))
        return note("a modal filter on {street}", street=_street(network, links[0]))

    def footprint(self, network: Network) -> Footprint:
        """Give the junction that it stands at, or else the links that it stands on."""
        shapes = shapes_of(network)
        plane = Plane(shapes.degrees)
        vertices = plane.metres(shapes.vertex_degrees)
        spot = plane.metres(np.array([self.place]))
        (link,), (gap_m,) = nearest_lines(vertices, shapes.vertex_start, spot)
        if gap_m > NEAR_THE_LINE_M:
            raise InputError(
                "The modal filter at {place} is {metres:,.0f} m from any open road.",
                cure="Give a longitude and a latitude within {most:g} m of one. If its road has "
                "gone, remove that change.",
                place=[f"{degree:.5f}" for degree in self.place],
                metres=gap_m,
                most=NEAR_THE_LINE_M,
            )
        line = vertices[shapes.vertex_start[link] : shapes.vertex_start[link + 1]]
        ends = np.array([network.tails[link], network.heads[link]])
        end_gaps_m = np.hypot(*(line[[0, -1]] - spot).T)
        if end_gaps_m.min() <= _AT_JUNCTION_M:
            return Footprint(NOTHING, ends[[end_gaps_m.argmin()]])

        last_but_one = vertices[shapes.vertex_start[1:] - 2]
        runs_back = (network.heads == ends[0]) & (last_but_one == line[1]).all(axis=1)
        return Footprint(np.union1d([link], np.flatnonzero(runs_back)))


def _street(network: Network, link: int) -> str:
    return str(network.links.name[link] or f"the road from {network.ids[network.tails[link]]}")


def _with_barrier(case: Case, junction: int) -> Case:
    network = case.network
    data = case.junction_data
    if data is None:
        raise InputError(
            "The paper's junction model has no turns, so it cannot feel a filter at {place}.",
            cure="Put it on a road, over {most:g} m from the junction, or set {model} to “turns”.",
            place=network.place_name(junction),
            most=_AT_JUNCTION_M,
            model=JUNCTION_MODEL,
        )
    # On edited roads, a junction may lie a little off the ends of its links.
    shapes = shapes_of(network)
    last_vertices = shapes.vertex_start[1:][network.heads == junction] - 1
    barriers = tuple((x, y) for x, y in shapes.vertex_degrees[last_vertices[:1]].tolist())
    rules = data.of_user.plus(StreetRules(barriers=barriers))
    return replace(case, junction_data=replace(data, of_user=rules))


def _parts(network: Network, is_open: BoolArray) -> IntArray:
    """Give each junction its part, within which the open links lead everywhere."""
    tails = network.tails[is_open]
    links = search_matrix(len(network.ids), tails, network.heads[is_open], np.ones(len(tails)))
    part: IntArray = connected_components(links, connection="strong")[1]
    return part


def _one_way_traps(network: Network, stopped: BoolArray) -> IntArray:
    """Give the one-way streets from whose ends no way leads back, once some links are stopped."""
    shapes = shapes_of(network)
    before = _parts(network, np.ones_like(stopped))
    after = _parts(network, ~stopped)
    had_way_back = before[network.tails] == before[network.heads]
    has_way_back = after[network.tails] == after[network.heads]
    must_stay_one_way = shapes.roundabout | (shapes.road_class <= CLASS_NUMBER["motorway_link"])
    is_street = ~np.logical_or.reduceat(must_stay_one_way, shapes.vertex_start[:-1])
    return np.flatnonzero(had_way_back & ~has_way_back & ~stopped & is_street)


def _cut_off(case: Case, today: Solved) -> BoolArray:
    """Mark the junctions that the bulk of the roads cannot reach, or cannot be reached from."""
    network = case.network
    if case.junction_data:
        return layout_of(network, case.junction_data, today).turns.cut_off(network)
    part = _parts(network, np.ones(len(network.tails), dtype=bool))
    cut_off: BoolArray = (part != np.bincount(part).argmax()) & ~network.junctions.lane_drop
    return cut_off
