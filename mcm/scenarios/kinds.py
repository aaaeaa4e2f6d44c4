"""The kinds of change that are made on a map: what to pick for each, and its values.

Nothing here needs numpy.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..declarations.options import Choice, Count, Number, Setting, Switch, Text
from ..declarations.road_classes import CLASSES
from . import settings

# What is picked.
ROADS = "roads"  # With the other carriageway of each.
SINGLE_ROADS = "single roads"
JUNCTIONS = "junctions"
TURN = "turn"
SPOT_ON_ROAD = "spot on a road"
SPOT = "spot"
LINE = "line"
AREA = "area"
LAYER = "layer"

_COMPASS = ("north", "east", "south", "west")
TRAVEL = Choice(
    "travel",
    "Traffic",
    default="both",
    choices=("both", *_COMPASS),
    help="Limits the change to one direction of travel.",
)
DIRECTION = Choice(
    "direction",
    "Traffic runs",
    default="north",
    choices=(*_COMPASS, "both"),
    help="One way, by the compass, or both ways.",
)
SPEED = replace(settings.NEW_SPEED, label="Speed", default=30.0, help="In free flow.")
LANES = Count("new_lanes", "Car lanes", default=1, least=1, below=10, help="In each direction.")
CONTROL = replace(
    settings.NEW_CONTROL,
    label="Control",
    default="signals",
    choices=settings.NEW_CONTROL.choices[1:],
)
CAPACITY = replace(
    settings.NEW_CAPACITY, label="Capacity", default=1800.0, help="In place of today's."
)
EXTRA = replace(
    settings.EXTRA_CAPACITY,
    label="Add",
    default=300.0,
    help="At every junction of the site. With turns, on each approach.",
)
ROAD_CLASS = Choice(
    "road_class",
    "Class",
    default="secondary",
    choices=tuple(one.name for one in CLASSES if one.name != "unknown"),
    help="It gives the capacity of a lane, and any speed and lanes that are not set.",
)
ROAD_LANES = Count("lanes", "Lanes each way", least=1, below=10, help="By default, its class's.")
ROAD_SPEED = Number("kmh", "Speed", unit="km/h", least=1, below=200, help=ROAD_LANES.help)
ONE_WAY = Switch("one_way", "One-way, as drawn", default=False, help="From the first click on.")
ROAD_NAME = Text("name", "Name", help="What the list of changes calls the road.")
HOMES = replace(
    settings.HOMES, label="Homes", help="Each makes 0.5 car trips an hour, of which 75% leave."
)
JOBS = replace(
    settings.JOBS, label="Jobs", help="Each makes 0.4 car trips an hour, of which 15% leave."
)
LEAVING = replace(settings.TRIPS_LEAVING, label="Other trips out")
ARRIVING = replace(settings.TRIPS_ARRIVING, label="Other trips in")
CHARGE = replace(settings.CHARGE, default=2.0)
VALUE_OF_TIME = replace(settings.VALUE_OF_TIME, label="Value of an hour", default=12.0)
ELASTICITY = replace(settings.ELASTICITY, label="Elasticity")

_OF_NEW_ROAD = (ROAD_NAME, ROAD_CLASS, ROAD_LANES, ROAD_SPEED, ONE_WAY)
_OF_DEVELOPMENT = (HOMES, JOBS, LEAVING, ARRIVING)
_OF_CHARGE = (CHARGE, VALUE_OF_TIME, ELASTICITY)

PROMPTS = {
    ROADS: "Click the roads on the map.",
    SINGLE_ROADS: "Click the roads on the map.",
    JUNCTIONS: "Click the junction on the map.",
    TURN: "Click the road before the turn, then the road after it.",
    SPOT_ON_ROAD: "Click its place on a road.",
    SPOT: "Click its place on the map.",
    LINE: "Click along its way, from one road to another.",
    AREA: "Click the corners of the area.",
    LAYER: "Choose an edited copy of the road layer.",
}


@dataclass(frozen=True)
class Kind:
    """An entry of a menu of changes."""

    key: str
    label: str
    pick: str
    values: tuple[Setting, ...] = ()
    needs_turns: bool = False  # The paper's model cannot feel it.


KIND_GROUPS = (
    (
        Kind("close", "Close roads", ROADS, (TRAVEL,)),
        Kind("speed", "Speed", ROADS, (SPEED, TRAVEL)),
        Kind("lanes", "Car lanes", ROADS, (LANES, TRAVEL)),
        Kind("direction", "One-way or two-way", SINGLE_ROADS, (DIRECTION,)),
        Kind("access_only", "Access only on roads", ROADS, (TRAVEL,)),
        Kind("access_area", "Access only in an area", AREA),
        Kind("filter", "Modal filter", SPOT_ON_ROAD),
    ),
    (
        Kind("control", "Signals, roundabout or signs", JUNCTIONS, (CONTROL,), needs_turns=True),
        Kind("ban_turn", "Ban a turn", TURN, needs_turns=True),
        Kind("allow_turn", "Allow a turn", TURN, needs_turns=True),
        Kind("extra_capacity", "More capacity at a junction", JUNCTIONS, (EXTRA,)),
        Kind("capacity", "Set a junction's capacity", JUNCTIONS, (CAPACITY,)),
        Kind("road_capacity", "Set the capacity along roads", ROADS, (CAPACITY, TRAVEL)),
    ),
    (
        Kind("new_road", "New road", LINE, _OF_NEW_ROAD),
        Kind("development", "Development at a point", SPOT, _OF_DEVELOPMENT),
        Kind("development_area", "Development over an area", AREA, _OF_DEVELOPMENT),
        Kind("charge", "Charge on roads", ROADS, (*_OF_CHARGE, TRAVEL)),
        Kind("charge_area", "Charge to enter an area", AREA, _OF_CHARGE),
        Kind("edited_roads", "Edited copy of the roads", LAYER),
    ),
)
KINDS = {kind.key: kind for group in KIND_GROUPS for kind in group}
