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
_APPROACH_M = 100.0  # Or a junction would seem bad for being at the end of a long street.
_LARGEST_STREET = CLASS_NUMBER["trunk"]  # Motorways and their ramps have no frontage.


def centre_seconds(
    network: Network, centres: Centres | None, percent: float, notes: list[Note]
) -> FloatArray:
    """Give each link the seconds that it takes longer. They do not grow with its traffic."""
    if centres is None:
        return np.zeros(len(network.tails))
    shapes = shapes_of(network)
    density = centres.density_at(shapes.degrees)[network.heads]
    added_share = percent / 100 * np.clip((density - _QUIET) / (_DENSEST - _QUIET), 0, 1)
    last_piece = shapes.vertex_start[1:] - 1
    added_share[shapes.road_class[last_piece] < _LARGEST_STREET] = 0.0
    template = (
        "By {setting}, the last {metres:g} m of {count:# link take|# links take} up to {most:.0%} "
        "longer, among dense streets. That counts as time lost at the junction ahead."
    )
    values = {"count": int(np.count_nonzero(added_share)), "most": added_share.max()}
    notes.append(note(template, setting=CENTRE_DELAY, metres=_APPROACH_M, **values))
    approach_share = _APPROACH_M / np.maximum(network.links.length_m, _APPROACH_M)
    seconds: FloatArray = added_share * approach_share * network.seconds
    return seconds
