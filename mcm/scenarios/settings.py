"""The settings that give the size of a change. Nothing here needs numpy."""

from __future__ import annotations

from ..declarations.options import Choice, Number

NEW_SPEED = Number(
    "new_speed",
    "New speed of the chosen roads",
    unit="km/h",
    above=0,
    below=300,
    help="The chosen roads are closed, unless a new speed, direction or capacity is set.",
)
NEW_DIRECTION = Choice(
    "new_direction",
    "New direction of the chosen roads",
    default="unchanged",
    choices=("unchanged", "forward", "backward", "both"),
    help="forward: one-way as drawn. backward: one-way against that. both: two-way.",
)
NEW_CAPACITY = Number(
    "new_capacity",
    "New capacity",
    unit="veh/h",
    above=0,
    help="Of the chosen junctions, or else of those on the chosen roads.",
)
EXTRA_CAPACITY = Number(
    "extra_capacity",
    "Or capacity to add",
    unit="veh/h",
    above=0,
    help="At every junction of the chosen junctions' sites.",
)
TRIPS_LEAVING = Number(
    "trips_leaving",
    "Trips leaving a development",
    unit="veh/h",
    default=0.0,
    help="They go to where today's trips end.",
)
TRIPS_ARRIVING = Number(
    "trips_arriving",
    "Trips arriving at it",
    unit="veh/h",
    default=0.0,
    help="They come from where today's trips start.",
)
