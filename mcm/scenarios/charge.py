"""A charge on some roads, or on entering an area."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from ..base.arrays import FloatArray, IntArray, max_by
from ..base.messages import InputError, Note, note
from ..declarations.options import Number
from ..declarations.settings import ROUTING
from ..geometry.plane import Plane
from ..model.case import Case
from ..model.solved import Solved
from ..model.tolls import Toll
from ..network.anchoring import anchored_roads
from ..network.areas import Area, checked_area, entering_links
from ..network.choosing import choose_roads
from ..network.network import Network
from ..routing.ticks import search_matrix
from .change import Change, Footprint

_AMOUNT = Number("amount", "Charge", above=0)
_VALUE_OF_TIME = Number("value_of_time", "Value of time", above=0)
_ELASTICITY = Number("elasticity", "Elasticity", default=0.0, least=-10)
_MOST_HOURS = 1000  # That a charge may be worth. Far more would drown the times in rounding.
_SHORTEST = 1e-6  # So that a link of no length still joins its ends.


@dataclass(frozen=True)
class Charge(Change):
    """Drivers choose their routes by time plus amount ÷ value of time."""

    kind = "charge"
    amount: float  # In any currency,
    value_of_time: float  # and in the same for an hour.
    roads: Any = None
    area: Area | None = None
    elasticity: float = 0.0  # Of a pair's trips to its cost, such as −0.3.

    def __post_init__(self) -> None:
        vars(self).update(
            amount=_AMOUNT.check_given(self.amount),
            value_of_time=_VALUE_OF_TIME.check_given(self.value_of_time),
            area=None if self.area is None else checked_area(self.area),
            elasticity=_ELASTICITY.check(self.elasticity),
        )
        if (self.roads is None) == (self.area is None):
            raise InputError(
                "A charge is either on roads or on entering an area.", cure="Give one of the two."
            )
        if self.elasticity > 0:
            raise InputError(
                "An elasticity of {value:g} would have a charge attract trips.",
                cure="Give one below 0, such as -0.3.",
                value=self.elasticity,
            )
        if self.amount > _MOST_HOURS * self.value_of_time:
            raise InputError(
                "The charge is worth over {most:,} hours of a driver's time.",
                cure="Give it and the value of an hour in the same currency, or close the road.",
                most=_MOST_HOURS,
            )

    def apply(self, case: Case, today: Solved) -> Case:
        """Add the toll. Any trips that it deters are taken out when the case is compared."""
        if case.drivers.routing == "local":
            raise InputError(
                "Drivers who search locally weigh no costs, and so cannot feel a charge.",
                cure="Set {setting} to “fastest” or “reroute”.",
                setting=ROUTING,
            )
        notes: list[Note] = []
        if self.area is None:
            choose_roads(case.network, self.roads, notes)
            roads = anchored_roads(case.network, self.roads)
            amounts = partial(_along_roads, self.amount, roads)
            notes.append(_stretch_note(case.network, self.footprint(case.network).links))
        else:
            amounts = partial(_into_area, self.amount, self.area)
        if not amounts(case.network).any():
            raise InputError(
                "No road enters the area of the charge, so nobody would pay.",
                cure="Draw it around some of the roads, and check its CRS: longitude comes first.",
            )
        toll = Toll(self, amounts, self.value_of_time, self.elasticity)
        return replace(case, tolls=(*case.tolls, toll)).noting(*notes, *self._notes())

    def words(self, network: Network) -> Note:
        """Say how much, and where."""
        if self.area is None:
            roads = choose_roads(network, self.roads, notes=[]).words(network)
            return note("a charge of {amount:,g} on {roads}", amount=self.amount, roads=roads)
        return note(
            "a charge of {amount:,g} on the {count:# link|# links} into an area",
            amount=self.amount,
            count=len(self.footprint(network).links),
        )

    def footprint(self, network: Network) -> Footprint:
        """Give the links on which it is paid."""
        if self.area is None:
            return super().footprint(network)
        return Footprint(links=np.flatnonzero(entering_links(network, self.area)))

    def figures(self, after: Solved) -> dict[str, float]:
        """Give the revenue of the period, and any trips an hour that are priced off."""
        tolls = [toll for toll in after.case.tolls if toll.source is self]
        revenue_an_hour = float(after.flows.links @ tolls[0].amounts(after.network))
        figures = {"revenue": revenue_an_hour * after.period / 60}
        if self.elasticity:  # A scenario may list the same charge twice.
            figures["priced_off_trips"] = float(np.mean([toll.priced_off for toll in tolls]))
        return figures

    def _notes(self) -> list[Note]:
        worth = note(
            "Drivers weigh the charge as {minutes:,.1f} minutes. The hours are true time, without "
            "it. It moves trips to other routes, and removes none unless an elasticity is given.",
            minutes=60 * self.amount / self.value_of_time,
        )
        if not self.elasticity:
            return [worth]
        template = (
            "With an elasticity of {elasticity:g} to each trip's time in free flow plus its "
            "charge, some trips are priced off. They are not stranded: their hours count today "
            "and not in the scenario, so the hours saved include those of trips no longer made."
        )
        return [worth, note(template, elasticity=self.elasticity)]


def _into_area(amount: float, area: Area, network: Network) -> FloatArray:
    return np.where(entering_links(network, area), amount, 0.0)


def _along_roads(amount: float, roads: Any, network: Network) -> FloatArray:
    """Share the amount among each stretch's links, by how far they lead from end to end."""
    chosen = choose_roads(network, roads, notes=[])
    links = np.flatnonzero(chosen.links)
    tails = network.tails[links]
    heads = network.heads[links]
    whole_length = network.links.length_m if network.shapes else network.seconds
    length = np.maximum((whole_length * chosen.length_share)[links], _SHORTEST)
    size = len(network.ids)
    matrix = search_matrix(size, tails, heads, length)
    stretch = _stretches(network, links)

    def distances_from_largest(values: FloatArray) -> FloatArray:
        is_largest = values == max_by(stretch, values, size)[stretch]
        _, first = np.unique(stretch[is_largest], return_index=True)
        starts = np.flatnonzero(is_largest)[first]
        return np.asarray(dijkstra(matrix, directed=False, indices=starts, min_only=True))

    # An end is as far as can be from some junction. On a map that is judged in a straight line,
    # as two carriageways make a ring, which has no end.
    remoteness = distances_from_largest(np.zeros(size))
    if network.shapes:
        metres = Plane(network.shapes.degrees).metres(network.shapes.degrees)
        first_junction = np.unique(stretch, return_index=True)[1]
        remoteness = np.hypot(*(metres - metres[first_junction[stretch]]).T)
    from_end = distances_from_largest(remoteness)
    full_length = max_by(stretch, from_end, size)[stretch[tails]]
    headway = np.abs(from_end[heads] - from_end[tails])
    share = np.divide(headway, full_length, out=np.ones(len(links)), where=full_length > 0)

    amounts = np.zeros(len(network.tails))
    amounts[links] = amount * share
    return amounts


def _stretches(network: Network, links: IntArray) -> IntArray:
    """Give the junctions that some links join the same number."""
    ones = np.ones(len(links))
    matrix = search_matrix(len(network.ids), network.tails[links], network.heads[links], ones)
    return np.asarray(connected_components(matrix, directed=False)[1])


def _stretch_note(network: Network, links: IntArray) -> Note:
    return note(
        "The charged roads form {count:# stretch|# separate stretches}. A passage along one pays "
        "the charge once, and a part of a passage pays that part.",
        count=len(np.unique(_stretches(network, links)[network.tails[links]])),
    )
