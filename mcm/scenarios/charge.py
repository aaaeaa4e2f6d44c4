"""A charge on some roads, or on entering an area."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError, Note, note
from ..declarations.settings import ROUTING
from ..model.case import Case
from ..model.solved import Solved
from ..model.tolls import Toll
from ..network.anchoring import anchored_roads
from ..network.areas import Area, checked_area, entering_links
from ..network.choosing import choose_roads
from ..network.network import Network
from .change import Change, Footprint
from .settings import CHARGE, ELASTICITY, VALUE_OF_TIME
from .stretches import passage_shares, stretch_count

_AMOUNT = replace(CHARGE, key="amount")  # As `Scenario.add_charge` and a saved file call it.
_ELASTICITY = replace(ELASTICITY, below=CHARGE.below)  # One above 0 has an error of its own.
_MOST_HOURS = 1000  # That a charge may be worth. Far more would drown the times in rounding.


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
            value_of_time=VALUE_OF_TIME.check_given(self.value_of_time),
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
    return amount * passage_shares(network, choose_roads(network, roads, notes=[]))


def _stretch_note(network: Network, links: IntArray) -> Note:
    return note(
        "The charged roads form {count:# stretch|# separate stretches}. A passage along one pays "
        "the charge once, and a part of a passage pays that part.",
        count=stretch_count(network, links),
    )
