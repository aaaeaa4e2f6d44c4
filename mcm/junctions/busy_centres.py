"""The time that parking, people and buses cost along the streets of a dense centre."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import Note, note
from ..declarations.road_classes import CLASS_NUMBER
from ..declarations.settings import CENTRE_DELAY
from ..network.centres import Centres
from ..network.network import Network, shapes_of

# As `Centres` measures density. Below the first lie suburbs and villages.
_QUIET = 16.0
_DENSEST = 48.0
_LARGEST_STREET = CLASS_NUMBER["trunk"]  # Motorways and their ramps have no frontage.


def centre_seconds(
    network: Network, centres: Centres | None, percent: float, notes: list[Note]
) -> FloatArray:
    """Give each link the seconds that it takes longer. They do not grow with its traffic."""
    if centres is None:
        return np.zeros(len(network.tails))
    shapes = shapes_of(network)
    density = centres.density_at(shapes.vertex_degrees)
    share = np.clip((density - _QUIET) / (_DENSEST - _QUIET), 0, 1)
    share[shapes.road_class < _LARGEST_STREET] = 0.0
    link_m = np.maximum(shapes.sum_by_link(shapes.piece_m), 1e-9)
    added_share = percent / 100 * shapes.sum_by_link(share * shapes.piece_m) / link_m
    template = (
        "By {setting}, {count:# link takes|# links take} up to {most:.0%} longer among dense "
        "streets. That counts as time lost at the junction ahead."
    )
    count = int(np.count_nonzero(added_share))
    notes.append(note(template, setting=CENTRE_DELAY, count=count, most=added_share.max()))
    return added_share * network.seconds
