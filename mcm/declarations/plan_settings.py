"""The settings of the planner's questions: what if, what to fix first, and whose traffic it is."""

from __future__ import annotations

from .options import Choice, LayerInput, Number, RoadFilter, Switch, Text

SELECTED_ROADS = LayerInput(
    "selected_roads",
    "Chosen roads",
    help="Lines that lie on the roads, such as the road layer with “Selected features only”.",
    geometry=("LineString",),
)
WHERE = RoadFilter(
    "where",
    "Or roads chosen by an expression",
    help="Such as name = 'Old Bridge'. In QGIS an expression, and in the command GDAL's SQL.",
)
LINK = Text("link", "Or one link", help="The ids of the junctions at its start and end, as in A,B.")
JUNCTION = Text(
    "junction", "Junction", help="Its `jid` or its `name`. Separate several with semicolons."
)
AT = LayerInput(
    "at",
    "Or junctions at points",
    help="Such as the hotspots with “Selected features only”.",
    geometry=("Point",),
)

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
DEVELOPMENT = LayerInput(
    "development", "Development", help="Points. Each adds the trips below.", geometry=("Point",)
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
SCENARIO_ROADS = LayerInput(
    "scenario_roads",
    "Edited roads",
    help="A whole copy of the road layer with the changes drawn in, in the same CRS.",
    geometry=("LineString",),
)

ADD = Number(
    "add",
    "Capacity that an upgrade adds",
    unit="veh/h",
    default=300.0,
    above=0,
    help="At each junction of a site.",
)
BUDGET = Number(
    "budget",
    "Budget",
    least=0,
    help="In the unit of the costs. With no costs, a number of sites. If empty, five usual costs.",
)
COSTS = LayerInput(
    "costs",
    "Costs",
    help="A table of jid and cost. A site costs the sum of its listed junctions, or else the "
    "median.",
    geometry=(),
)
LOCKED = Text(
    "locked",
    "Sites that cannot be changed",
    help="The `jid` or `name` of a junction of each, separated by semicolons.",
)
RECHECK = Switch(
    "recheck",
    "Check the chosen set with re-routing",
    default=False,
    help="It takes two more runs, in which drivers avoid queues.",
)
SPACING = Number(
    "spacing",
    "Length of lane for a queued vehicle",
    unit="m",
    default=7.5,
    above=0,
    below=100,
    help="From one front bumper to the next.",
)

ROAD_CHOICE = (SELECTED_ROADS, WHERE, LINK)
COMPARE_SETTINGS = (
    *(*ROAD_CHOICE, NEW_SPEED, NEW_DIRECTION, JUNCTION, AT, NEW_CAPACITY, EXTRA_CAPACITY),
    *(DEVELOPMENT, TRIPS_LEAVING, TRIPS_ARRIVING, SCENARIO_ROADS),
)
UPGRADE_SETTINGS = (ADD, BUDGET, COSTS, LOCKED, RECHECK)
CATCHMENT_SETTINGS = (JUNCTION, AT, *ROAD_CHOICE)
PLAN_SETTINGS = (*COMPARE_SETTINGS, *UPGRADE_SETTINGS, SPACING)
