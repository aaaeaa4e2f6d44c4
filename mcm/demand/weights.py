"""Where trips start and end: by the weights of a layer, by local streets, or everywhere alike."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import FloatArray, sum_by
from ..base.messages import Note, Option, note, some, warning
from ..declarations import road_classes
from ..declarations.settings import REACH
from ..files.attributes import read_amounts
from ..geometry.features import Features
from ..network.network import Network, shapes_of
from ..routing.trips import Trips, weighted_trips
from .spreading import place_features

_LARGEST_LOCAL = road_classes.CLASS_NUMBER["unclassified"]


@dataclass(frozen=True)
class WeightLayer:
    """Points or polygons, with the field that weighs them and the setting that names it."""

    layer: Features
    field: str | None
    setting: Option

    @property
    def words(self) -> str:
        """What to call it."""
        return f"“{self.field}” of “{self.layer.name}”" if self.field else f"“{self.layer.name}”"

    def place(self, network: Network, reach: float, notes: list[Note]) -> tuple[FloatArray, float]:
        """Give each junction's weight, and the weight that is out of reach."""
        layer, weight = self.layer, np.ones(len(self.layer.wkb))
        shares = place_features(layer, network, reach, notes)
        if self.field:
            weight = np.nan_to_num(read_amounts(layer, self.field, self.setting, notes))
        else:
            template = "Each feature of “{layer}” counts as 1, as {setting} is not set."
            notes.append(note(template, layer=layer.name, setting=self.setting))
        far = (np.diff(shares.indptr) == 0) & (weight > 0)
        if far.any():
            notes.append(
                warning(
                    "Left out {count:# feature|# features} of “{layer}”, with {share:.1%} of its "
                    "weight ({lost:,.6g}), for having no junction within {reach:,g} m: {ids}. "
                    "Raise {setting} to take them in.",
                    count=far.sum(),
                    layer=layer.name,
                    share=weight[far].sum() / weight.sum(),
                    lost=weight[far].sum(),
                    reach=reach,
                    ids=some(np.asarray(layer.ids)[far].tolist()),
                    setting=REACH,
                )
            )
        return shares @ weight, float(weight[far].sum())


def street_lengths(network: Network, notes: list[Note]) -> FloatArray:
    """Give each junction half of the local streets that meet there, in kilometres."""
    roads, size = shapes_of(network), len(network.ids)
    local = roads.road_class >= _LARGEST_LOCAL
    if not local.any():
        notes.append(warning("The network has no local streets, so all its roads were counted."))
        local = ~local
    length = np.add.reduceat(roads.piece_m * local / (1 + roads.two_way), roads.vertex_start[:-1])
    return (sum_by(network.tails, length, size) + sum_by(network.heads, length, size)) / 2000


def trips_by_weights(
    network: Network,
    *,
    origins: WeightLayer | None,
    destinations: WeightLayer | None,
    streets: bool,
    rate: float,
    reach: float,
    decay: float,
) -> Trips:
    """Weigh origins and destinations by their layers. One with none has streets, or is uniform."""
    notes: list[Note] = []
    generation = np.ones(len(network.ids))
    if streets and not (origins and destinations):
        generation = street_lengths(network, notes)
    attraction = generation
    out_of_reach = 0.0
    if origins:
        generation, out_of_reach = origins.place(network, reach, notes)
    if destinations:
        attraction, _ = destinations.place(network, reach, notes)

    trips = weighted_trips(rate * generation, attraction, decay)
    by_text = {str(item): item for item in notes}  # One layer may serve both ends.
    return replace(trips, notes=tuple(by_text.values()), unplaced=rate * out_of_reach)
