"""The patterns of trips that users can ask for."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Callable, Union

from scipy.sparse import identity

from ..base.arguments import as_list, check_optional_paths, check_path
from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, Option, note
from ..capacity.counted import Counted
from ..declarations.options import Setting
from ..declarations.settings import (
    DECAY,
    DEMAND,
    DESTINATION_FIELD,
    DESTINATIONS,
    FITTED_DEMAND,
    ORIGIN_FIELD,
    ORIGINS,
    REACH,
    THROUGH,
    TRIP_RATE,
    TRIP_TABLE,
    ZONE_FIELD,
    ZONES,
)
from ..declarations.table_settings import TRIP_TABLE_OPTIONS
from ..declarations.values import SettingValues
from ..files.place_tables import read_places
from ..formats.od_matrix import TripChoices
from ..network.network import Network
from ..network.values import checked_numbers, junction_positions, per_junction
from ..routing.trips import Trips, weighted_trips
from .fitted import FittedDemand
from .fitted_file import read_fitted
from .link_costs import LinkCosts, travel_times
from .through import with_through_traffic
from .trip_table import TripTable
from .weights import WeightLayer, trips_by_weights
from .zones import spread_table, trips_between_zones

File = Union[str, "os.PathLike[str]"]

# Saved settings name only the pattern, so these must stay as they are.
CENTRES_DECAY = 10.0  # Minutes.
CENTRES_THROUGH = 10.0  # Percent.
_WITH_NO_LAYER = {"uniform": "all junctions", "streets": "local streets", "centres": "the centres"}


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    """A pattern of trips. Make one with one of its class methods.

    Where they take a `decay`, in minutes, a destination's weight is multiplied by
    exp(−travel time / decay). Each origin's total stays the same.
    """

    trips_on: Callable[[Network], Trips]
    words: Note
    from_data: bool  # If so, the trips are used as given unless a level is set.
    link_costs: LinkCosts = travel_times
    uses_gates: bool = False
    settings: Mapping[Setting, Any] = field(default_factory=dict)  # That it was made with.
    trip_table: TripTable | None = None  # If it is one of the demands of a file.
    counted_on: Callable[[Network], Counted] | None = None  # No capacity is left below that.
    costs_hold_waits: bool = False  # Whether `link_costs` allow for today's waits.

    @classmethod
    def uniform(cls, *, decay: float | None = None) -> Demand:
        """Equal trips between all pairs of junctions, as in the paper: ρ / (S − 1)."""
        return from_weights(None, None, decay=decay)

    @classmethod
    def streets(cls, *, decay: float | None = None) -> Demand:
        """Trips that start and end in proportion to the length of the local streets."""
        return from_weights(None, None, pattern="streets", decay=decay)

    @classmethod
    def centres(cls, *, decay: float | None = None, through: float | None = None) -> Demand:
        """Trips that favour the centres, where main roads and one-way streets are dense.

        The decay is 10 minutes unless it is given. `through` is the percentage of through traffic:
        by default 10, if the edge of the data cuts any main roads.
        """
        decay = CENTRES_DECAY if decay is None else decay
        demand = from_weights(None, None, pattern="centres", decay=decay)
        if through is not None:
            return demand.with_through_traffic(through)

        def trips_on(network: Network) -> Trips:
            trips = demand.trips_on(network)
            return with_through_traffic(network, trips, CENTRES_THROUGH, is_assumed=True)

        return replace(demand, trips_on=trips_on, uses_gates=True)

    @classmethod
    def places(
        cls,
        origins: File | None = None,
        destinations: File | None = None,
        *,
        origin_field: str | None = None,
        destination_field: str | None = None,
        trip_rate: float | None = None,
        decay: float | None = None,
        reach: float = REACH.default,
    ) -> Demand:
        """Weigh where trips start and end by points or polygons, such as population and jobs.

        Parameters
        ----------
        origins, destinations
            Files in any CRS. A point goes to its nearest junction, and a polygon is spread over
            those inside it. None: all junctions alike.
        origin_field, destination_field
            Their weights. None: each feature counts as 1.
        trip_rate
            Trips an hour for each unit of an origin's weight. None: at a level to be set.
        decay
            In minutes.
        reach
            A feature with no junction within so many metres is left out, and reported.
        """
        check_optional_paths(origins=origins, destinations=destinations)
        origin_field = ORIGIN_FIELD.check(origin_field)
        destination_field = DESTINATION_FIELD.check(destination_field)
        demand = from_weights(
            _read_weights(origins, origin_field, ORIGIN_FIELD),
            _read_weights(destinations, destination_field, DESTINATION_FIELD),
            trip_rate=trip_rate,
            reach=reach,
            decay=decay,
        )
        if origins:
            demand = _made_with(demand, {ORIGINS: origins, ORIGIN_FIELD: origin_field})
        if destinations:
            demand = _made_with(
                demand, {DESTINATIONS: destinations, DESTINATION_FIELD: destination_field}
            )
        return demand

    @classmethod
    def zones(
        cls,
        zones: File | None,
        table: File,
        *,
        zone_field: str | None = None,
        reach: float = REACH.default,
        origin_column: str | None = None,
        destination_column: str | None = None,
        trips_column: str | None = None,
        period_column: str | None = None,
        table_period: str | None = None,
        reverse_trips: bool = False,
    ) -> Demand:
        """Take trips an hour between zones, and spread each zone over its junctions.

        Parameters
        ----------
        zones
            A file of polygons or points. None: the table names the zones of a GMNS or TNTP
            network, or else junctions.
        table
            A CSV file or a spreadsheet: origin, destination and trips, or a square of zones. Or
            a matrix of OMX, TNTP or Visum. Add "|encoding=cp1251" to name a text's encoding.
        zone_field
            The zones' ids. By default, the field that fits the table.
        reach
            A zone with no junction within so many metres is left out, and reported.
        origin_column, destination_column, trips_column, period_column
            The table's columns. By default they are found by their headings and what they hold.
        table_period
            The demand to take, if the table has several.
        reverse_trips
            Whether to swap origins and destinations.
        """
        check_optional_paths(zones=zones)
        check_path("table", table)
        zone_field = ZONE_FIELD.check(zone_field)
        layer = read_places(zones, ZONES.geometry) if zones else None
        given = (
            origin_column,
            destination_column,
            trips_column,
            period_column,
            table_period,
            reverse_trips,
        )
        options = SettingValues().changed(dict(zip(TRIP_TABLE_OPTIONS, given)))
        choices = TripChoices.of(options)
        demand = from_zones(TripTable(Path(table), layer, zone_field, REACH.check(reach), choices))
        demand = _made_with(demand, {option: options[option] for option in TRIP_TABLE_OPTIONS})
        if zones:
            demand = _made_with(demand, {ZONES: zones, ZONE_FIELD: zone_field, REACH: reach})
        return _made_with(demand, {TRIP_TABLE: table})

    @classmethod
    def fitted(cls, path: File) -> Demand:
        """Read the demand that a fit to traffic counts has saved."""
        check_path("path", path)
        FITTED_DEMAND.check(path)
        return _made_with(from_fit(read_fitted(Path(path))), {FITTED_DEMAND: path})

    def with_through_traffic(self, percent: float) -> Demand:
        """Add trips between the main roads at the edge of the data, as this share of all trips."""
        share = THROUGH.check_given(percent)

        def trips_on(network: Network) -> Trips:
            return with_through_traffic(network, self.trips_on(network), share)

        template = "{demand}, {share:g}% of all being through traffic"
        words = note(template, demand=self.words, share=share)
        demand = replace(
            self, trips_on=trips_on, words=words, uses_gates=self.uses_gates or share > 0
        )
        return _made_with(demand, {THROUGH: share})

    @classmethod
    def weighted(
        cls, generation: Any = None, attraction: Any = None, *, decay: float | None = None
    ) -> Demand:
        """Share each junction's trips among the other junctions by their attraction.

        Each argument is one number, an array in the order of the network's ids, or a mapping
        from ids, in which a missing junction has 0.

        Parameters
        ----------
        generation
            Trips an hour that start at each junction (g). None: equal, at a level to be set.
        attraction
            Each junction's weight as a destination, in any unit. None: equal.
        decay
            In minutes.

        Examples
        --------
        >>> from mcm import Model, Network
        >>> road = Network.from_links("AB", "BC", [60, 60])
        >>> demand = Demand.weighted({"A": 400}, {"B": 1, "C": 3})
        >>> Model(road, demand=demand).solve().links["flow"].tolist()
        [400.0, 300.0]
        """
        decay = DECAY.check(decay)

        def trips_on(network: Network) -> Trips:
            return weighted_trips(
                _junction_weights(network, generation, "generation"),
                _junction_weights(network, attraction, "attraction"),
                _per_second(decay),
            )

        words = _with_decay(note("trips by the given weights"), decay)
        return cls(trips_on, words, from_data=generation is not None, settings={DECAY: decay})

    @classmethod
    def table(
        cls, origins: Iterable[Any], destinations: Iterable[Any], trips: Iterable[float]
    ) -> Demand:
        """Take trips an hour between pairs of junction ids. Repeated pairs add up.

        Examples
        --------
        >>> from mcm import Model, Network
        >>> road = Network.from_links("AB", "BC", [60, 60])
        >>> demand = Demand.table(["A", "C"], ["C", "A"], [500, 20])
        >>> Model(road, demand=demand).solve().summary["stranded_trips"]
        20.0
        """
        origin_ids = as_list("origins", origins)
        destination_ids = as_list("destinations", destinations)
        counts = checked_numbers(
            as_list("trips", trips), "number of trips", lambda row: f"Row {row + 1}"
        )
        if not len(origin_ids) == len(destination_ids) == len(counts):
            raise InputError(
                "The trip table has {origins} origins, {destinations} destinations and {trips} "
                "numbers of trips.",
                cure="Give one of each for every row.",
                origins=len(origin_ids),
                destinations=len(destination_ids),
                trips=len(counts),
            )

        def trips_on(network: Network) -> Trips:
            each_junction_a_zone = identity(len(network.ids), format="csc")
            origin = junction_positions(network.ids, origin_ids)
            destination = junction_positions(network.ids, destination_ids)
            return spread_table(each_junction_a_zone, origin, destination, counts)

        return cls(trips_on, note("trips from the given table"), from_data=True)


def from_weights(
    origins: WeightLayer | None,
    destinations: WeightLayer | None,
    *,
    pattern: str = DEMAND.default,
    trip_rate: float | None = None,
    reach: float = REACH.default,
    decay: float | None = None,
) -> Demand:
    """Make the demand of layers that a front end has read."""
    trip_rate = TRIP_RATE.check(trip_rate)
    reach = REACH.check(reach)
    decay = DECAY.check(decay)
    trips_on = partial(
        trips_by_weights,
        origins=origins,
        destinations=destinations,
        pattern=pattern,
        rate=trip_rate or 1.0,
        reach=reach,
        decay=_per_second(decay),
    )
    if origins or destinations:
        with_no_layer = note(_WITH_NO_LAYER[pattern])
        words = note(
            "trips from {start} to {end}",
            start=origins.words if origins else with_no_layer,
            end=destinations.words if destinations else with_no_layer,
        )
    elif pattern == "centres":
        words = note("assumed trips that favour the centres")
    elif pattern == "streets":
        words = note("trips by the length of local streets")
    elif decay is not None:
        words = note("equal trips from all junctions")
    else:
        words = note("equal trips between all junctions")

    settings: dict[Setting, Any] = {TRIP_RATE: trip_rate, REACH: reach, DECAY: decay}
    if not (origins and destinations):
        settings[DEMAND] = pattern
    words = _with_decay(words, decay)
    return Demand(trips_on, words, from_data=trip_rate is not None, settings=settings)


def from_zones(table: TripTable) -> Demand:
    """Make the demand of an OD matrix and zones that a front end has read."""
    template = (
        "the reversed trips of {file}" if table.choices.reverse_trips else "the trips of {file}"
    )
    words = note(template, file=table.name)
    trips_on = partial(trips_between_zones, table=table)
    return Demand(trips_on, words, from_data=True, trip_table=table)


def from_fit(fitted: FittedDemand) -> Demand:
    """Make the demand that a fit to counts has found."""
    words = note("a demand fitted to counts ({file})", file=fitted.name)
    demand = Demand(fitted.trips_on, words, True, fitted.link_costs, uses_gates=True)
    if fitted.counted is None:  # A fit of version 1 runs as it always did.
        return demand
    return replace(demand, counted_on=fitted.counted_on, costs_hold_waits=True)


def _made_with(demand: Demand, settings: Mapping[Setting, Any]) -> Demand:
    """Record further settings of a demand, for the report."""
    return replace(demand, settings={**demand.settings, **settings})


def _read_weights(source: File | None, field: str | None, setting: Option) -> WeightLayer | None:
    if not source:
        return None
    return WeightLayer(read_places(source, ORIGINS.geometry), field, setting)


def _junction_weights(network: Network, weights: Any, what: str) -> FloatArray:
    return per_junction(network.ids, 1.0 if weights is None else weights, what, missing=0.0)


def _per_second(decay_minutes: float | None) -> float:
    return 0.0 if decay_minutes is None else 1 / (60 * decay_minutes)


def _with_decay(words: Note, decay_minutes: float | None) -> Note:
    if decay_minutes is None:
        return words
    return note("{trips}, with a decay of {time:g} min", trips=words, time=decay_minutes)
