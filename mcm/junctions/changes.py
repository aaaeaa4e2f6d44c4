"""What the user, a scenario or a trial does to the capacities that the controls give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, max_by, sum_by
from ..capacity.counted import Counted
from ..network.network import Network
from ..routing.interface import Flows
from .delay import Delays
from .signals import KeptTimings

LEAST_SHARE_LEFT = 0.1  # Of a capacity, by the trips that start at its junction.

# A change may renumber the links. So an approach is known by its junction, and by today's link
# that it is; or on a new road, by a negative number for where it comes from.
_Approach = tuple[int, int]


@dataclass(frozen=True, eq=False)
class CapacityChanges:
    """A row for each junction. It is changed as a `FixedCapacity` is."""

    vehicles_per_hour: FloatArray  # Over all its approaches; or NaN, to follow its control.
    extra: FloatArray  # On each approach.
    factor: FloatArray
    timings: KeptTimings | None = None
    counted: Counted | None = None  # On today's roads. No control gives less.
    of_approaches: Mapping[_Approach, float] = field(default_factory=dict)  # Each on its own.

    @classmethod
    def given(
        cls, vehicles_per_hour: FloatArray, counted: Counted | None = None
    ) -> CapacityChanges:
        """Start from the capacities that were measured."""
        size = len(vehicles_per_hour)
        return cls(vehicles_per_hour, np.zeros(size), np.ones(size), counted=counted)

    def on_junctions(self, capacity: FloatArray) -> CapacityChanges:
        """Move to a network with as many junctions as there are capacities. New ones get none."""
        added = (0, len(capacity) - len(self.extra))
        return replace(
            self,
            vehicles_per_hour=np.pad(self.vehicles_per_hour, added, constant_values=np.nan),
            extra=np.pad(self.extra, added),
            factor=np.pad(self.factor, added, constant_values=1.0),
        )

    def plus(self, extra: float, *, at: IntArray | list[int]) -> CapacityChanges:
        """Add capacity on each approach of some junctions."""
        added = self.extra.copy()
        added[at] += extra
        return replace(self, extra=added)

    def set_to(self, vehicles_per_hour: float, *, at: IntArray) -> CapacityChanges:
        """Give some junctions a capacity, whatever their control."""
        capacity = self.vehicles_per_hour.copy()
        capacity[at] = vehicles_per_hour
        extra = self.extra.copy()
        extra[at] = 0.0
        return replace(self.without_approaches_at(at), vehicles_per_hour=capacity, extra=extra)

    def set_on_approaches(
        self, vehicles_per_hour: float, network: Network, links: IntArray
    ) -> CapacityChanges:
        """Give the ends of some links a capacity each, whatever their control."""
        given = dict.fromkeys(_approaches(network, links), vehicles_per_hour)
        return replace(self, of_approaches={**self.of_approaches, **given})

    def times_on_approaches(self, factors: FloatArray, network: Network) -> CapacityChanges:
        """Multiply the given capacities of approaches, by a factor for each link."""
        links = self.links_with_own_capacity(network)
        given = dict(self.of_approaches)
        for approach, factor in zip(_approaches(network, links), factors[links].tolist()):
            given[approach] *= factor
        return replace(self, of_approaches=given)

    def without_approaches_at(self, junctions: IntArray) -> CapacityChanges:
        """Let the approaches of some junctions follow their control again."""
        kept = {key: given for key, given in self.of_approaches.items() if key[0] not in junctions}
        return replace(self, of_approaches=kept)

    def links_with_own_capacity(self, network: Network) -> IntArray:
        """Give those whose ends were given a capacity."""
        links = np.flatnonzero(np.isin(network.heads, [head for head, _ in self.of_approaches]))
        is_given = [approach in self.of_approaches for approach in _approaches(network, links)]
        given: IntArray = links[np.array(is_given, dtype=bool)]
        return given

    def times(self, factors: FloatArray) -> CapacityChanges:
        """Multiply each junction's capacities."""
        return replace(self, factor=self.factor * factors)


class QueueFloors:
    """The least that each queue can serve, going by the traffic that was counted."""

    def __init__(
        self, counted: Counted, network: Network, junction: IntArray, is_queue: BoolArray
    ) -> None:
        self._size = len(network.ids)
        self._heads = network.heads
        self._junction = junction
        self._is_queue = is_queue
        self._of_junctions = np.pad(counted.junctions, (0, self._size - len(counted.junctions)))
        original = network.links.original
        of_links = np.where(original >= 0, counted.links[original], 0.0)
        self._own = np.concatenate([self._of_junctions, of_links]) * is_queue

    def made_to(self, delays: Delays, flows: Flows) -> Delays:
        """Raise each approach to its own count, and to its share of its junction's."""
        load = np.maximum(flows.inflow, 1e-9) * self._is_queue
        share = load / np.maximum(sum_by(self._junction, load, self._size), 1e-9)[self._junction]
        # Traffic from within a crossing has queued at another of its junctions.
        from_within = flows.links * ~self._is_queue[self._size :]
        queuing = self._of_junctions - sum_by(self._heads, from_within, self._size)
        floor = np.maximum(self._own, queuing[self._junction] * share)
        rise = np.maximum(floor / delays.vehicles_per_hour, 1.0)
        return replace(
            delays,
            vehicles_per_hour=delays.vehicles_per_hour * rise,
            serving_rate=delays.serving_rate * rise,
        )


def _approaches(network: Network, links: IntArray) -> list[_Approach]:
    original = network.links.original[links]
    road = np.where(original >= 0, original, -1 - network.tails[links])
    return list(zip(network.heads[links].tolist(), road.tolist()))


class QueueChanges:
    """The same, for each queue. A crossing's queues share a capacity that any junction is given."""

    def __init__(
        self,
        network: Network,
        changes: CapacityChanges,
        crossing: IntArray,
        junction: IntArray,
        is_queue: BoolArray,
    ) -> None:
        self._crossing = crossing
        given = max_by(crossing, np.nan_to_num(changes.vehicles_per_hour), len(crossing))
        pool = crossing[junction]
        given = given[pool]
        links = changes.links_with_own_capacity(network)
        for queue, approach in zip(len(crossing) + links, _approaches(network, links)):
            given[queue] = changes.of_approaches[approach]
            pool[queue] = queue  # It shares with no other.
        self._given = np.where(is_queue, given, 0.0)
        self._pooled = np.flatnonzero(self._given)
        self._pool = pool[self._pooled]
        self._extra = changes.extra[junction]
        self._factor = changes.factor[junction]

    def made_to(self, delays: Delays, flows: Flows) -> Delays:
        """Change the capacities that the controls give at some flows."""
        pooled = self._pooled
        size = len(self._given)
        load = np.maximum(flows.inflow[pooled], 1e-9)
        share = load / sum_by(self._pool, load, size)[self._pool]

        capacity = delays.vehicles_per_hour.copy()
        capacity[pooled] = self._given[pooled] * share
        capacity = (capacity + self._extra) * self._factor
        # Trips that start at a junction pass no approach, but count towards its given capacity.
        starting = sum_by(self._crossing, flows.starting, size)[self._pool] * share
        capacity[pooled] -= np.minimum(starting, (1 - LEAST_SHARE_LEFT) * capacity[pooled])

        serving_rate = delays.serving_rate * (1 + self._extra / delays.vehicles_per_hour)
        serving_rate[pooled] = self._given[pooled] + self._extra[pooled]
        return replace(delays, vehicles_per_hour=capacity, serving_rate=serving_rate * self._factor)

    def of_movements(self, capacity: FloatArray, queue: IntArray) -> FloatArray:
        """Change the capacity of each movement, whose queue is given, if it were alone."""
        given = self._given[queue]
        return (np.where(given > 0, given, capacity) + self._extra[queue]) * self._factor[queue]
