"""Where trips start and end: by the weights of a layer, by the roads, or everywhere alike."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, sum_by
from ..base.messages import Note, Option, note, some, warning
from ..declarations import road_classes
from ..declarations.settings import REACH
from ..files.attributes import read_amounts
from ..geometry.features import Features
from ..network.centres import Centres
from ..network.network import Network, shapes_of
from ..network.places import trip_ends
from ..routing.trips import Trips, weighted_trips
from .cut_off import CUT_OFF
from .spreading import has_junctions, place_features

_LARGEST_LOCAL = road_classes.CLASS_NUMBER["unclassified"]
_COUNTRYSIDE = 1.0  # Added to each density, so that no junction is left with no trips.


@dataclass(frozen=True)
class WeightLayer:
    """Points or polygons, with the field that weighs them and the setting that names it."""

    layer: Features
    field: str | None
    setting: Option

    @property
    def words(self) -> str:
        """What to call it."""
        if self.field:
            return f"“{self.field}” of “{self.layer.name}”"
        return f"“{self.layer.name}”"

    def place(self, network: Network, reach: float, notes: list[Note]) -> tuple[FloatArray, float]:
        """Give each junction's weight, and the weight that is out of reach."""
        shares, cut_off = place_features(self.layer, network, reach, notes)
        weight = self._feature_weights(notes)
        unplaced = ~has_junctions(shares) & (weight > 0)
        if (unplaced & ~cut_off).any():
            template = (
                "{left_out}, for having no junction within {reach:,g} m: {ids}. "
                "Raise {setting} to take them in."
            )
            left_out, ids = self._left_out(unplaced & ~cut_off, weight)
            notes.append(warning(template, left_out=left_out, reach=reach, ids=ids, setting=REACH))
        if (unplaced & cut_off).any():
            left_out, ids = self._left_out(unplaced & cut_off, weight)
            template = "{left_out}, as they {reason}: {ids}."
            notes.append(warning(template, left_out=left_out, reason=CUT_OFF, ids=ids))
        return shares @ weight, float(weight[unplaced].sum())

    def _left_out(self, features: BoolArray, weight: FloatArray) -> tuple[Note, Any]:
        """Say how much some features weigh, and list a few of their ids."""
        how_much = note(
            "Left out {count:# feature|# features} of “{layer}”, with {share:.1%} of its weight "
            "({lost:,.6g})",
            count=features.sum(),
            layer=self.layer.name,
            share=weight[features].sum() / weight.sum(),
            lost=weight[features].sum(),
        )
        return how_much, some(np.asarray(self.layer.ids)[features].tolist())

    def _feature_weights(self, notes: list[Note]) -> FloatArray:
        if self.field:
            return np.nan_to_num(read_amounts(self.layer, self.field, self.setting, notes))
        template = "Each feature of “{layer}” counts as 1, as {setting} is not set."
        notes.append(note(template, layer=self.layer.name, setting=self.setting))
        return np.ones(len(self.layer.wkb))


def street_lengths(network: Network, notes: list[Note]) -> FloatArray:
    """Give each junction half of the local streets that meet there, in kilometres."""
    shapes = shapes_of(network)
    is_local = shapes.road_class >= _LARGEST_LOCAL
    if is_local.any():
        piece_m = np.where(is_local, shapes.piece_m, 0.0)
    else:
        notes.append(warning("The network has no local streets, so all its roads were counted."))
        piece_m = shapes.piece_m
    links_per_street = np.where(shapes.two_way, 2, 1)
    half_link_m = shapes.sum_by_link(piece_m / links_per_street) / 2

    size = len(network.ids)
    leaving_m = sum_by(network.tails, half_link_m, size)
    arriving_m = sum_by(network.heads, half_link_m, size)
    return (leaving_m + arriving_m) / 1000


def centre_weights(network: Network, notes: list[Note]) -> FloatArray:
    """Weigh each junction by the density of main and one-way roads around it. The mean is 1."""
    shapes = shapes_of(network)
    density = Centres(shapes).density_at(shapes.degrees)
    if density.any():
        densest = network.place_name(int(density.argmax()))
        notes.append(note("The roads show the busiest centre around {place}.", place=densest))
    else:
        notes.append(warning("With no main or one-way roads there are no centres to favour."))
    weight: FloatArray = (density + _COUNTRYSIDE) * trip_ends(network)
    return weight / (weight.mean() or 1.0)


def trips_by_weights(
    network: Network,
    *,
    origins: WeightLayer | None,
    destinations: WeightLayer | None,
    pattern: str,
    rate: float,
    reach: float,
    decay: float,
) -> Trips:
    """Weigh origins and destinations by their layers. One with none follows the pattern."""
    notes: list[Note] = []
    generation = attraction = np.ones(len(network.ids))
    if pattern == "streets" and not (origins and destinations):
        generation = attraction = street_lengths(network, notes)
    if pattern == "centres" and not (origins and destinations):
        generation = centre_weights(network, notes)
        attraction = generation**2  # Jobs and shops crowd together more than homes do.
    out_of_reach = 0.0
    if origins:
        generation, out_of_reach = origins.place(network, reach, notes)
    if destinations:
        attraction, _ = destinations.place(network, reach, notes)

    trips = weighted_trips(rate * generation, attraction, decay)
    by_text = {str(message): message for message in notes}  # One layer may serve both ends.
    return replace(trips, notes=tuple(by_text.values()), unplaced=rate * out_of_reach)
