"""The patterns of trips that users can ask for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

import numpy as np
from scipy.sparse import csc_matrix

from ..arrays import FloatArray, sum_by
from ..messages import InputError, Note, note
from ..network import Network, checked_numbers, find_junctions, per_junction
from .trips import TripBlock, Trips, weighted_trips


class Demand:
    """A pattern of trips. Make one with `uniform`, `weighted` or `table`."""

    def __init__(
        self,
        _place: Callable[[Network], Trips],
        _description: Note,
        _from_data: bool,
        _fixed: Demand | None = None,
        _costs: Callable[[Network], list[FloatArray]] | None = None,
    ) -> None:
        self._place = _place
        self._description = _description
        self._from_data = _from_data
        self._fixed = _fixed  # A part that no demand level scales.
        # What each kind of driver feels the links to take, in seconds.
        self._costs = _costs or (lambda network: [network.seconds])

    @classmethod
    def uniform(cls) -> Demand:
        """Equal trips between all pairs of junctions, as in the paper: ρ / (S − 1)."""
        return cls(
            lambda network: _weighted(network, 1.0, 1.0),
            note("equal trips between all junctions"),
            False,
        )

    @classmethod
    def weighted(cls, generation: Any = None, attraction: Any = None) -> Demand:
        """Share each junction's trips among the other junctions by their attraction.

        Each argument is one number, an array in the order of the network's ids, or a mapping
        from ids, in which a missing junction has 0.

        Parameters
        ----------
        generation
            Trips an hour that start at each junction (g). None: equal, at a level to be set.
        attraction
            Each junction's weight as a destination, in any unit. None: equal.

        Examples
        --------
        >>> from mcm import Model, Network
        >>> road = Network.from_links("AB", "BC", [60, 60])
        >>> demand = Demand.weighted({"A": 400}, {"B": 1, "C": 3})
        >>> Model(road, demand=demand).solve().links["flow"].tolist()
        [400.0, 300.0]
        """
        weights = [1.0 if given is None else given for given in (generation, attraction)]
        return cls(
            lambda network: _weighted(network, *weights),
            note("trips by the given weights"),
            generation is not None,
        )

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
        return cls(
            lambda network: _table(network, origins, destinations, counts),
            note("trips from the given table"),
            True,
        )


def _weighted(network: Network, generation: Any, attraction: Any) -> Trips:
    wanted = per_junction(network, generation, "generation", missing=0.0)
    weight = per_junction(network, attraction, "attraction", missing=0.0)
    return weighted_trips(wanted, weight)


def _table(network: Network, origins: list[Any], ends: list[Any], counts: FloatArray) -> Trips:
    size = len(network.ids)
    start, end = find_junctions(network.ids, origins), find_junctions(network.ids, ends)
    notes = []
    within = float(counts[start == end].sum())
    if within:
        template = "Left out {trips:,.6g} trips an hour that end at the junction where they start."
        notes.append(note(template, trips=within))
    travel = (start != end) & (counts > 0)
    table = csc_matrix((counts[travel], (start[travel], end[travel])), shape=(size, size))
    blocks = []
    for destination in np.unique(end[travel]).tolist():
        rows = slice(*table.indptr[destination : destination + 2])
        one = np.array([destination])
        blocks.append(TripBlock(table.indices[rows], table.data[rows], one, np.ones(1)))
    return Trips(tuple(blocks), sum_by(start[travel], counts[travel], size), tuple(notes))
