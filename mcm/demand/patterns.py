"""The patterns of trips that users can ask for."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Callable, Union

from scipy.sparse import identity

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note
from ..declarations import settings as declared
from ..files.layer_files import read_only_layer
from ..geometry.features import Features
from ..network.network import Network, checked_numbers, junction_positions, per_junction
from ..routing.trips import Trips, weighted_trips
from .through import with_through_traffic
from .weights import WeightLayer, trips_by_weights
from .zones import spread_table, trips_between_zones

File = Union[str, "os.PathLike[str]"]


class Demand:
    """A pattern of trips. Make one with one of its class methods.

    Where they take a `decay`, in minutes, a destination's weight is multiplied by
    exp(−travel time / decay). Each origin's total stays the same.
    """

    def __init__(
        self,
        _place: Callable[[Network], Trips],
        _description: Note,
        _from_data: bool,
        _fixed: Demand | None = None,
        _costs: Callable[[Network], list[FloatArray]] | None = None,
        _uses_gates: bool = False,
    ) -> None:
        self._place = _place
        self._description = _description
        self._from_data = _from_data
        self._fixed = _fixed  # A part that no demand level scales.
        self._uses_gates = _uses_gates
        # What each kind of driver feels the links to take, in seconds.
        self._costs = _costs or (lambda network: [network.seconds])

    @classmethod
    def uniform(cls, *, decay: float | None = None) -> Demand:
        """Equal trips between all pairs of junctions, as in the paper: ρ / (S − 1)."""
        return from_weights((None, None), decay=decay)

    @classmethod
    def streets(cls, *, decay: float | None = None) -> Demand:
        """Trips that start and end in proportion to the length of the local streets."""
        return from_weights((None, None), streets=True, decay=decay)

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
        reach: float = declared.REACH.default,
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
        start, end = (
            WeightLayer(read_only_layer(source, declared.ORIGINS.geometry), field, setting)
            if source
            else None
            for source, field, setting in (
                (origins, origin_field, declared.ORIGIN_FIELD),
                (destinations, destination_field, declared.DESTINATION_FIELD),
            )
        )
        return from_weights((start, end), trip_rate=trip_rate, reach=reach, decay=decay)

    @classmethod
    def zones(
        cls,
        zones: File | None,
        table: File,
        *,
        zone_field: str | None = None,
        reach: float = declared.REACH.default,
    ) -> Demand:
        """Take trips an hour between zones, and spread each zone over its junctions.

        Parameters
        ----------
        zones
            A file of polygons or points. None: the table names junctions.
        table
            A CSV file or a spreadsheet: origin, destination and trips, or a square of zones.
        zone_field
            The zones' ids. By default, the field that fits the table.
        reach
            A zone with no junction within so many metres is left out, and reported.
        """
        layer = read_only_layer(zones, declared.ZONES.geometry) if zones else None
        return from_zones(Path(table), layer, zone_field, reach)

    @classmethod
    def fitted(cls, path: File) -> Demand:
        """Read the demand that a fit to traffic counts has saved."""
        from .fitted import read_fitted  # It builds on this module.

        return read_fitted(Path(path))

    def with_through_traffic(self, percent: float) -> Demand:
        """Add trips between the main roads at the edge of the data, as this share of all trips."""
        share = declared.THROUGH.check(percent)
        words = note(
            "{own}, {share:g}% of all being through traffic", own=self._description, share=share
        )
        return Demand(
            lambda network: with_through_traffic(network, self._place(network), share),
            words,
            self._from_data,
            self._fixed,
            self._costs,
            _uses_gates=self._uses_gates or share > 0,
        )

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
        weights = [1.0 if given is None else given for given in (generation, attraction)]
        per_second, words = _decay(decay, note("trips by the given weights"))

        def place(network: Network) -> Trips:
            wanted = per_junction(network, weights[0], "generation", missing=0.0)
            weight = per_junction(network, weights[1], "attraction", missing=0.0)
            return weighted_trips(wanted, weight, per_second)

        return cls(place, words, generation is not None)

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
        origins, destinations = list(origins), list(destinations)
        counts = checked_numbers(list(trips), "number of trips", lambda row: f"Row {row + 1}")
        if not len(origins) == len(destinations) == len(counts):
            raise InputError(
                "The trip table has {origins} origins, {destinations} destinations and {trips} "
                "numbers of trips.",
                cure="Give one of each for every row.",
                origins=len(origins),
                destinations=len(destinations),
                trips=len(counts),
            )

        def place(network: Network) -> Trips:
            start, end = (junction_positions(network.ids, own) for own in (origins, destinations))
            return spread_table(identity(len(network.ids), format="csc"), start, end, counts)

        return cls(place, note("trips from the given table"), True)


def from_weights(
    ends: tuple[WeightLayer | None, WeightLayer | None],
    *,
    streets: bool = False,
    trip_rate: float | None = None,
    reach: float = declared.REACH.default,
    decay: float | None = None,
) -> Demand:
    """Make the demand of layers that a front end has read."""
    rate, reach = declared.TRIP_RATE.check(trip_rate), declared.REACH.check(reach)
    usual = note("local streets" if streets else "all junctions")
    words = note(
        "trips by the length of local streets" if streets else "equal trips between all junctions"
    )
    if any(ends):
        start, end = (own.words if own else usual for own in ends)
        words = note("trips from {start} to {end}", start=start, end=end)
    elif decay is not None and not streets:
        words = note("equal trips from all junctions")
    per_second, words = _decay(decay, words)
    return Demand(
        lambda network: trips_by_weights(
            network, ends, streets=streets, rate=rate or 1.0, reach=reach, decay=per_second
        ),
        words,
        rate is not None,
    )


def from_zones(
    table: Path | Features, zones: Features | None, field: str | None, reach: float
) -> Demand:
    """Make the demand of a trip table and zones that a front end has read."""
    reach = declared.REACH.check(reach)
    words = note("the trips of {file}", file=table.name)
    return Demand(
        lambda network: trips_between_zones(network, table, zones, field, reach), words, True
    )


def _decay(minutes: float | None, words: Note) -> tuple[float, Note]:
    minutes = declared.DECAY.check(minutes)
    if minutes is None:
        return 0.0, words
    return 1 / (60 * minutes), note(
        "{trips}, with a decay of {time:g} min", trips=words, time=minutes
    )
