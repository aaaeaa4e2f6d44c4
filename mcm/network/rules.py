"""Turn bans, signs and barriers. They are tied to places, and so outlive edits to the roads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ..base.arrays import FloatArray
from ..base.messages import Note

SIGNALS = "signals"
GIVE_WAY = "give_way"  # A stop sign on a side road is one too.
ALL_WAY_STOP = "all_way_stop"
ROUNDABOUT = "roundabout"
MERGE = "merge"
NO_CONTROL = "none"  # No streams meet there.

FORWARD = 1
BACKWARD = -1
EITHER_WAY = 0

ON_THE_LINE_M = 1.0  # For what was mapped with the roads themselves.
NEAR_THE_LINE_M = 15.0  # For what was drawn by eye.

Place = tuple[float, float]  # Longitude and latitude in WGS 84.


@dataclass(frozen=True, eq=False)
class Ban:
    """A way through one or more junctions that cars may not take, or must."""

    name: str  # By which its owner would find it, such as "relation 901".
    # Longitude and latitude: a point on the way in, those passed, and a point on the way out.
    path: FloatArray
    only: bool = False  # If so, whoever comes in that way must follow the whole path.
    reach_m: float = ON_THE_LINE_M  # How far the path may lie from the roads.


@dataclass(frozen=True)
class UnusedBan:
    """A ban of the data that binds no car, or cannot be followed."""

    name: str
    reason: str  # A few words that follow a count, such as "for other vehicles".


@dataclass(frozen=True)
class Sign:
    """A signal or a sign that stands on a road: at a junction, or at a stop line before it."""

    place: Place
    control: str  # `SIGNALS`, `GIVE_WAY`, `ALL_WAY_STOP`, or `ROUNDABOUT` for a mini-roundabout.
    facing: int = EITHER_WAY  # The traffic that it binds, by the way in which its line is drawn.
    at_crossing: bool = False  # Whether people cross there, so that it may be only for them.


@dataclass(frozen=True)
class GivenControl:
    """The control that the user gives the site nearest to a point."""

    name: str  # Such as "feature 3".
    place: Place
    control: str
    cycle: float | None = None  # Seconds.
    greens: tuple[float, ...] = ()  # Seconds, for each phase.


@dataclass(frozen=True, eq=False)
class StreetRules:
    """All that some data says of what drivers may do at junctions."""

    bans: tuple[Ban, ...] = ()
    unused_bans: tuple[UnusedBan, ...] = ()
    signs: tuple[Sign, ...] = ()
    barriers: tuple[Place, ...] = ()  # Those that stop cars.
    controls: tuple[GivenControl, ...] = ()
    notes: tuple[Note, ...] = ()  # On reading them.

    def plus(self, other: StreetRules) -> StreetRules:
        """Add the rules of other data."""
        return StreetRules(**{key: rules + vars(other)[key] for key, rules in vars(self).items()})


# Only the junction model needs a road file's rules, so they are read when it first asks.
# The argument is called now and then, and raises to cancel.
RuleReader = Callable[[Callable[[], None]], StreetRules]


def no_rules(check_cancelled: Callable[[], None]) -> StreetRules:
    """Give the rules of a layer that holds none."""
    return StreetRules()
