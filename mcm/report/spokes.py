"""Where the arms of a diagram lie, and the room that each has for its numbers and its name.

Places are complex numbers, x + iy, in pixels from the middle with y downwards. Each arm keeps to a
wedge of its own, so no text is printed over another.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from .card_parts import Arm, SiteCard

HALF = 140.0  # Of the picture's side.
# How far from the middle things lie along an arm.
MOUTH = 52.0
TAIL = 66.0
NUMBER = 69.0
ROAD_END = 101.0
LETTER = 111.0
NAME = 127.0

FONT = 11.0
MEDIAN = 2.0  # From an arm's axis to its traffic.

_LEAST_GAP = 42.0  # Degrees between arms. Closer ones are drawn further apart than they are.
_ENTRY_SHARE = 0.62  # Of the angle between an arm's way in and the next one's way out,
_LONE_ENTRY_SHARE = 0.85  # or if that has none.
_WIDEST_ENTRY = 42.0  # Degrees.
_FARTHEST_NAME = 95.0  # To either side of its arm.
_SPREADING_PASSES = 200


@dataclass(frozen=True)
class Spoke:
    """An arm, as it is drawn."""

    arm: Arm
    outward: complex
    to_entry: complex  # Across it, towards the side on which traffic arrives.
    entry_room: float  # The breadth that its arriving streams may take.
    name_room: tuple[float, float]  # Along the rim: anticlockwise, and clockwise.

    def at(self, along: float, across: float = 0.0) -> complex:
        """Give a place on the arm. Its way out is at negative distances across."""
        return along * self.outward + across * self.to_entry

    def sweep_to(self, other: Spoke) -> float:
        """Give the angle to another arm, going round by the side of the way out."""
        across = (other.outward / self.to_entry).real
        along = (other.outward / self.outward).real
        return 0.0 if other is self else -math.atan2(across, along) % math.tau


def spokes_of(card: SiteCard) -> list[Spoke]:
    """Lay out the arms, in clockwise order."""
    arms = sorted(card.arms, key=lambda arm: arm.bearing)
    bearings = _spread([arm.bearing for arm in arms])
    gaps = _gaps(bearings)
    spokes = []
    for number, (arm, bearing) in enumerate(zip(arms, bearings)):
        outward = cmath.rect(1, math.radians(bearing - 90))
        gap_before, gap_after = gaps[number - 1], gaps[number]
        # Seen from above, traffic that keeps right arrives on the anticlockwise side.
        neighbour = arms[(number + (1 if card.keeps_left else -1)) % len(arms)]
        share = _LONE_ENTRY_SHARE if neighbour.flow_out is None else _ENTRY_SHARE
        entry_degrees = min(share * (gap_after if card.keeps_left else gap_before), _WIDEST_ENTRY)
        spoke = Spoke(
            arm=arm,
            outward=outward,
            to_entry=outward * (1j if card.keeps_left else -1j),
            entry_room=NUMBER * math.tan(math.radians(entry_degrees)) - MEDIAN,
            name_room=(_rim_room(outward, -1j, gap_before), _rim_room(outward, 1j, gap_after)),
        )
        spokes.append(spoke)
    return spokes


def _rim_room(outward: complex, turn: complex, gap: float) -> float:
    """Give how far a name may run to one side: halfway to the next arm, and not off the picture."""
    room = (NAME - FONT) * math.tan(math.radians(min(gap, 120) / 2))
    start = (NAME + FONT / 2) * outward
    direction = outward * turn
    for place, step in ((start.real, direction.real), (start.imag, direction.imag)):
        if step:
            room = min(room, (math.copysign(HALF, step) - place) / step)
    return min(room, _FARTHEST_NAME)


def _gaps(bearings: list[float]) -> list[float]:
    """Give the degrees from each of some rising bearings to the next."""
    following = [*bearings[1:], *(first + 360 for first in bearings[:1])]
    return [after - before for before, after in zip(bearings, following)]


def _spread(bearings: list[float]) -> list[float]:
    """Push apart the arms that are too close to be told apart."""
    least = min(_LEAST_GAP, 360 / max(len(bearings), 1))
    for _ in range(_SPREADING_PASSES):
        lacking = [max(least - gap, 0.0) / 2 for gap in _gaps(bearings)]
        bearings = [
            bearing - lacking[number] + lacking[number - 1]
            for number, bearing in enumerate(bearings)
        ]
    return bearings
