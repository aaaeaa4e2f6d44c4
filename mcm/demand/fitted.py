"""A demand that was fitted to counts. It is tied to places, so that it outlives small edits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, max_by, sum_by
from ..base.messages import InputError, Note, note, warning
from ..capacity.counted import Counted
from ..geometry.plane import Plane
from ..network.link_geometry import LinkGeometry
from ..network.network import Network, shapes_of
from ..routing.trip_blocks import TripBlock
from ..routing.trips import Trips
from .link_costs import delayed_seconds

_SAME_PLACE_M = 2.0
_REACH_M = 500.0
_COUNT_REACH_M = 15.0  # A junction that moved no farther is still the one that was counted.
_POINTER_M = 20.0  # A link is known by one of its ends, and a point so far along its heading.
_MANY_CHANGES = 0.05  # Of the junctions.
_TAIL = 0
_HEAD = 1


class TripLayer(NamedTuple):
    """Trips from s to t are generation[s] × attraction[t] × exp(−decay × perceived seconds)."""

    generation: FloatArray
    attraction: FloatArray
    decay: float


def layer_trips(layers: Sequence[TripLayer]) -> Trips:
    """Give the trips of layers that have weights for each junction."""
    blocks = []
    for generation, attraction, decay in layers:
        origins = np.flatnonzero(generation)
        destinations = np.flatnonzero(attraction)
        if len(origins) and len(destinations):
            blocks.append(
                TripBlock(
                    origins, generation[origins], destinations, attraction[destinations], decay
                )
            )
    # With a decay, an origin's trips are only known once they are routed.
    return Trips(tuple(blocks), np.zeros(len(layers[0].generation)))


@dataclass(frozen=True, eq=False)
class FittedDemand:
    """Trips between places, and the costs by which each kind of driver chooses a route."""

    name: str  # Of the file that it came from.
    degrees: FloatArray  # Of each place: a junction of the roads that it was fitted to.
    layers: list[TripLayer]
    junction_seconds: float
    give_way_seconds: float
    # A column for each link of those roads.
    ends: IntArray  # The places of its tail and its head,
    bearings: FloatArray  # its bearing in degrees at each,
    factors: FloatArray  # and each kind of driver's factor on its time.
    counted: Counted | None = None  # At each place, and on each of those links. Not in version 1.

    def trips_on(self, network: Network) -> Trips:
        """Move each place's weights to the nearest junction. A new junction gets none."""
        plane = Plane(self.degrees)
        junction_tree = cKDTree(plane.metres(shapes_of(network).degrees))
        distance_m, junction = junction_tree.query(plane.metres(self.degrees))
        in_reach = distance_m <= _REACH_M
        size = len(network.ids)

        layers = []
        for layer in self.layers:
            generation = sum_by(junction[in_reach], layer.generation[in_reach], size)
            attraction = sum_by(junction[in_reach], layer.attraction[in_reach], size)
            layers.append(TripLayer(generation, attraction, layer.decay))
        return replace(layer_trips(layers), notes=self._changes(distance_m, junction, size))

    def link_costs(self, network: Network) -> list[FloatArray]:
        """Give a link the factors of the saved one that starts, or else ends, as it does."""
        geometry = LinkGeometry(network, Plane(self.degrees))
        saved_link = self._saved_links(geometry)
        for_a_new_link = np.median(self.factors, axis=1, keepdims=True)
        factors = np.where(saved_link >= 0, self.factors[:, saved_link], for_a_new_link)
        seconds = delayed_seconds(geometry, self.junction_seconds, self.give_way_seconds)
        return list(factors * seconds)

    def counted_on(self, network: Network) -> Counted:
        """Give the counted traffic to the junctions and links that are still in its place."""
        counted = self.counted or Counted(np.zeros(len(self.degrees)), np.zeros(self.ends.shape[1]))
        geometry = LinkGeometry(network, Plane(self.degrees))
        places = geometry.plane.metres(self.degrees)
        distance_m, junction = cKDTree(geometry.junctions).query(places)
        near = distance_m <= _COUNT_REACH_M
        saved_link = self._saved_links(geometry)
        return Counted(
            junctions=max_by(junction[near], counted.junctions[near], len(network.ids)),
            links=np.where(saved_link >= 0, counted.links[saved_link], 0.0),
        )

    def _saved_links(self, geometry: LinkGeometry) -> IntArray:
        """Give each link the saved one that starts, or else ends, as it does; or −1."""
        network = geometry.network
        places = geometry.plane.metres(self.degrees)
        saved_link = np.full(len(network.tails), -1)
        # The tail comes last, so that a match there wins.
        for end, junction, piece in (
            (_HEAD, network.heads, geometry.last),
            (_TAIL, network.tails, geometry.first),
        ):
            angle = np.radians(self.bearings[end])
            saved_heading = np.column_stack([np.sin(angle), np.cos(angle)])
            saved_ends = np.c_[places[self.ends[end]], _POINTER_M * saved_heading]
            link_ends = np.c_[geometry.junctions[junction], _POINTER_M * geometry.heading[piece]]
            distance_m, nearest = cKDTree(saved_ends).query(link_ends)
            saved_link = np.where(distance_m <= _SAME_PLACE_M, nearest, saved_link)
        return saved_link

    def _changes(self, distance_m: FloatArray, junction: IntArray, size: int) -> tuple[Note, ...]:
        """Say how the roads differ from those of the fit, or refuse quite other roads."""
        in_reach = distance_m <= _REACH_M
        lost = int((~in_reach).sum())
        if lost > len(in_reach) / 2:
            raise InputError(
                "The demand of {file} was fitted to other roads: {lost:,} of its {count:,} "
                "junctions are over {reach:g} m from these.",
                cure="Use the roads that it was fitted to, or fit a demand to these.",
                file=self.name,
                lost=lost,
                count=len(in_reach),
                reach=_REACH_M,
            )
        moved = int((in_reach & (distance_m > _SAME_PLACE_M)).sum())
        new = size - len(np.unique(junction[in_reach]))
        if not (lost or moved or new):
            return ()

        template = (
            "The roads differ from those of the fit. The trips of {moved:# junction|# junctions} "
            "moved to the nearest one, those of {lost:,} with none within {reach:g} m are left "
            "out, and {new:# new junction has|# new junctions have} no trips.{advice}"
        )
        counts = {"moved": moved, "lost": lost, "new": new, "reach": _REACH_M}
        if lost or moved + new > _MANY_CHANGES * size:
            advice = note(" Its scores no longer hold: fit it again.")
            return (warning(template, advice=advice, **counts),)
        return (note(template, advice="", **counts),)
