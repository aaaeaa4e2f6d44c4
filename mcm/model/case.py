"""The question that is put to the model."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note
from ..capacity.junctions import follows_roads, given_capacities, junction_capacities
from ..capacity.measured import Measured
from ..capacity.service import FixedCapacity
from ..declarations.options import Setting
from ..declarations.settings import (
    CAPACITY,
    GAP,
    JUNCTION_MODEL,
    ROUNDS,
    ROUTING,
    SAMPLE_PER_JUNCTION,
    USUAL_SAMPLE,
)
from ..demand.link_costs import LinkCosts, travel_times
from ..demand.patterns import Demand
from ..demand.trip_table import TripTable
from ..junctions.changes import CapacityChanges
from ..junctions.layout import JunctionData
from ..network.lane_drops import with_lane_drops
from ..network.network import Network
from ..routing.trips import Trips
from .todays_waits import TodaysWaits
from .tolls import Toll


@dataclass(frozen=True)
class Drivers:
    """How drivers choose their routes."""

    routing: str = ROUTING.default
    gap: float = GAP.default  # Percent. Re-routing ends there,
    rounds: int = ROUNDS.default  # or after so many rounds.
    sample: int | None = None  # Pairs. If it is set, fixed routes use a sample too.
    steady: bool = False  # Whether re-routing goes on until its hours are fit to be compared.
    loosest_gap: float = 0.0  # Percent. With turns, so much will then do for a large change.
    link_costs: LinkCosts = travel_times
    costs_hold_waits: bool = False  # If so, re-routing answers only to changes from today's,
    todays_waits: TodaysWaits | None = None  # which the first run records.

    @property
    def reroute(self) -> bool:
        """Whether they avoid the queues."""
        return self.routing == "reroute"


@dataclass(frozen=True)
class Assumptions:
    """Where a case's trips and capacities came from."""

    demand: Note
    capacity: Note
    trips_from_data: bool  # If so, they are used as given unless a level is set.
    trips_use_gates: bool
    capacity_everywhere: float | None  # If one number was given for all junctions.
    capacity_is_given: bool
    demand_settings: Mapping[Setting, Any]
    lane_drops: bool  # Whether they limit the flow.
    trip_table: TripTable | None  # It may hold other demands too.
    raised_to_counts: tuple[int, ...] = ()  # In the paper's model: those junctions.


@dataclass(frozen=True, eq=False)
class Case:
    """Roads, trips, capacities and drivers. Use `dataclasses.replace` to ask something else."""

    given_network: Network  # Today's, with no lane drops.
    network: Network
    trips: Trips  # A demand level multiplies these by a scale,
    fixed_trips: Trips  # and leaves these as they are.
    service: FixedCapacity | CapacityChanges  # In the paper's model, or with turns.
    drivers: Drivers
    assumptions: Assumptions
    notes: tuple[Note, ...] = ()  # On how it was made, beyond those of its network and trips.
    junction_data: JunctionData | None = None  # With turns.
    tolls: tuple[Toll, ...] = ()
    corrections: tuple[Note, ...] = ()  # What the user has put right in today's data, in words.

    @property
    def has_turns(self) -> bool:
        """Whether it is put to the junction model, and not to the paper's."""
        return self.junction_data is not None

    @property
    def is_listed(self) -> bool:
        """Whether its trips are routed pair by pair."""
        return bool(self.trips.lists or self.fixed_trips.lists)

    @property
    def is_sampled(self) -> bool:
        """Whether a sample stands for some of its trips."""
        return self.trips.sampled or self.fixed_trips.sampled

    @property
    def sample_size(self) -> int:
        """The number of pairs in any sample."""
        usual = max(USUAL_SAMPLE, SAMPLE_PER_JUNCTION * self.given_network.junction_count)
        return self.drivers.sample or usual

    def with_routing(self, routing: str) -> Case:
        """Let the drivers choose in another way."""
        return replace(self, drivers=replace(self.drivers, routing=routing))

    def on_network(self, network: Network, capacity: FloatArray) -> Case:
        """Move the case to a network that has these junctions first. Others get no trips."""
        size = len(network.ids)
        return replace(
            self,
            network=network,
            trips=self.trips.on_junctions(size),
            fixed_trips=self.fixed_trips.on_junctions(size),
            service=self.service.on_junctions(capacity),
        )

    def noting(self, *notes: Note) -> Case:
        """Give the case with further notes."""
        return replace(self, notes=(*self.notes, *notes))


def make_case(
    given_network: Network,
    demand: Demand,
    capacity: Any,
    drivers: Drivers,
    junction_data: JunctionData | None = None,
) -> Case:
    """Put a demand on a network. `capacity` is as a `Model` takes it."""
    if junction_data:
        _check_for_turns(given_network, capacity, drivers)
    # A random walk counts its steps from junction to junction, so it knows no place in between.
    lane_drops = follows_roads(given_network, capacity) and drivers.routing != "local"
    network = with_lane_drops(given_network) if lane_drops else given_network
    size = len(network.ids)
    service: FixedCapacity | CapacityChanges
    trips = demand.trips_on(given_network).on_junctions(size)
    counted = (
        demand.counted_on(given_network).with_lane_drops(network) if demand.counted_on else None
    )
    if junction_data:
        capacities = given_capacities(network, capacity, counted)
        service = CapacityChanges.given(capacities.vehicles_per_hour, counted)
    else:
        capacities = junction_capacities(network, capacity, demand.uses_gates, counted)
        service = FixedCapacity(capacities.vehicles_per_hour)
    assumptions = Assumptions(
        demand=demand.words,
        capacity=capacities.words,
        trips_from_data=demand.from_data,
        trips_use_gates=demand.uses_gates,
        capacity_everywhere=capacities.everywhere,
        capacity_is_given=capacity is not None,
        demand_settings=demand.settings,
        lane_drops=lane_drops,
        trip_table=demand.trip_table,
        raised_to_counts=capacities.raised,
    )
    return Case(
        given_network=given_network,
        network=network,
        trips=trips,
        fixed_trips=Trips.none(size),
        service=service,
        drivers=replace(
            drivers, link_costs=demand.link_costs, costs_hold_waits=demand.costs_hold_waits
        ),
        assumptions=assumptions,
        notes=capacities.notes,
        junction_data=junction_data,
    )


def _check_for_turns(network: Network, capacity: Any, drivers: Drivers) -> None:
    if network.shapes is None:
        raise not_with_turns(note("a table of links, which has no angles, lanes or classes"))
    if drivers.routing == "local":
        raise not_with_turns(note("local search ({setting})", setting=ROUTING))
    elsewhere = capacity.elsewhere if isinstance(capacity, Measured) else capacity
    if isinstance(elsewhere, numbers.Real):
        raise not_with_turns(note("one capacity for all junctions ({setting})", setting=CAPACITY))


def not_with_turns(what: Note) -> InputError:
    """Make the error for what only the paper's model can do."""
    return InputError(
        "{model} is “turns”, which cannot be combined with {what}.",
        cure="Leave that out, or set {model} to “paper”.",
        model=JUNCTION_MODEL,
        what=what,
    )
