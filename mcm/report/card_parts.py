"""What a junction card holds: plain values. Flows and capacities are in vehicles an hour."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..base.messages import Note

LEFT, AHEAD, RIGHT, BACK = "left", "ahead", "right", "back"


@dataclass(frozen=True)
class Arm:
    """A road that meets the site. The two carriageways of one road are one arm."""

    letter: str  # From A, clockwise from north.
    street: str  # Or empty.
    side: str  # Such as "north", or empty if the network has no geometry.
    bearing: float  # Degrees clockwise from north.
    flow_in: float | None  # None, if no traffic may come this way,
    flow_out: float | None  # or leave.


@dataclass(frozen=True)
class Approach:
    """Where traffic queues. In the paper's model, its capacity and saturation are its junction's.

    One that lies within the site, such as a part of a roundabout, has no arm and no side.
    """

    arm: str
    street: str
    side: str
    link: tuple[str, str]  # The ids of its two junctions.
    lanes: float  # NaN if they are not known.
    flow: float
    capacity: float
    vc: float
    dq: float
    delay_s: float
    los: str
    queue_veh: float  # With turns, the mean. In the paper's model, at the end of the period.
    queue_m: float
    how: Note  # How the capacity was reached.


@dataclass(frozen=True)
class Turn:
    """A way through the whole site, from one arm to another."""

    from_arm: str
    to_arm: str
    word: str
    path: tuple[Any, ...]  # Junction ids; or places, if two links join the same two junctions.
    flow: float
    is_banned: bool


@dataclass(frozen=True)
class SiteCard:
    """One site, as one intersection."""

    site: str
    jid: str  # Of its leading junction.
    name: str  # Its streets, or else that id.
    rank: int
    lost_hours: float
    dq: float
    vc: float
    los: str
    has_turns: bool
    control: str  # Empty in the paper's model.
    control_words: Note
    why: Note
    arms: tuple[Arm, ...]
    approaches: tuple[Approach, ...]
    turns: tuple[Turn, ...]
    capacity: float | None  # In the paper's model: that of its fullest junction,
    how: Note | None  # and how it was reached.
    is_lane_drop: bool
    keeps_left: bool
    turns_are_estimated: bool  # From the flows at each of several junctions.
