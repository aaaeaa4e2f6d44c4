"""Which of some links carry the traffic that runs in one direction."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import InputError, Note, note
from ..declarations.options import Choice
from ..geometry.plane import Plane
from .network import Network, shapes_of

_COMPASS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}
_WORDS = {
    "forward": "in the direction drawn",
    "backward": "against the direction drawn",
    "north": "northbound",
    "east": "eastbound",
    "south": "southbound",
    "west": "westbound",
}
_LEAST_HEADWAY = 0.25  # Of the roads' course. With less, each bend would choose another side.
TRAVEL = Choice("travel", "Direction of travel", choices=tuple(_WORDS))


def travel_words(travel: str) -> Note:
    """Name a direction."""
    return note(_WORDS[travel])


def running(network: Network, links: BoolArray, as_drawn: BoolArray, travel: str) -> BoolArray:
    """Mark those of some links that run one way."""
    if travel not in _COMPASS:
        kept: BoolArray = links & (as_drawn == (travel == "forward"))
        return kept
    shapes = shapes_of(network)
    metres = Plane(shapes.degrees).metres(shapes.degrees)
    course = metres[network.heads] - metres[network.tails]
    kept = links.copy()
    kept[links] = headway(course[links], travel) > 0
    return kept


def headway(course: FloatArray, travel: str) -> FloatArray:
    """Give the metres that some roads make towards a point of the compass, unless they cross it."""
    metres: FloatArray = course @ _COMPASS[travel]
    if np.abs(metres).sum() < _LEAST_HEADWAY * np.hypot(*course.T).sum():
        raise InputError(
            "No traffic runs “{travel}” on the chosen roads, which lie across that direction.",
            cure="Choose another direction of travel.",
            travel=travel,
        )
    return metres
