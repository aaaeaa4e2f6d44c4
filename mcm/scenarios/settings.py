"""The settings that describe a scenario and its changes. Nothing here needs numpy."""

from __future__ import annotations

from ..declarations.options import (
    Choice,
    Count,
    FileOutput,
    LayerInput,
    Number,
    OtherRoads,
    ScenarioFiles,
    Switch,
    Text,
)
from ..declarations.selection import JUNCTION_CHOICE, ROAD_CHOICE

SELECTED_AREA = LayerInput(
    "selected_area",
    "Or an area",
    help="Polygons. It means the streets inside, and for a charge the ways into it.",
)
TRAVEL = Choice(
    "travel",
    "Direction of travel on the chosen roads",
    default="both",
    choices=("both", "forward", "backward", "north", "east", "south", "west"),
    help="Limits a change to one: as the lines are drawn, against that, or by the compass.",
)
NEW_SPEED = Number(
    "new_speed",
    "New speed of the chosen roads",
    unit="km/h",
    above=0,
    below=300,
    help="The chosen roads are closed, unless some other change to them is set.",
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
NEW_LANES = Number(
    "new_lanes",
    "New lanes of the chosen roads",
    least=0,
    below=21,
    help="Car lanes in each direction: for a road diet, a bus lane or a widening.",
)
ACCESS_ONLY = Switch(
    "access_only",
    "Make the chosen roads access only",
    default=False,
    help="Residents still get in and out, and nobody cuts through.",
)
MODAL_FILTERS = LayerInput(
    "modal_filters",
    "Modal filters",
    help="Points on roads or junctions, which no car passes.",
    geometry=("Point",),
)
BAN_TURN = Text(
    "ban_turn",
    "Ban a turn",
    help="The ids of the junctions that it comes from, passes and leads to, as in A,B,C. Separate "
    "several turns with semicolons.",
)
BAN_LINES = LayerInput(
    "ban_lines",
    "Or turns to ban, as lines",
    help="Each is drawn through a turn, as those of the layer of turn flows are.",
    geometry=("LineString",),
)
ALLOW_TURN = Text("allow_turn", "Allow a turn", help="One that is banned today, named likewise.")
ALLOW_LINES = LayerInput(
    "allow_lines", "Or turns to allow, as lines", help="Drawn likewise.", geometry=("LineString",)
)
NEW_CONTROL = Choice(
    "new_control",
    "New control of the chosen junctions",
    default="unchanged",
    choices=("unchanged", "signals", "give_way", "all_way_stop", "roundabout"),
    help="It holds for each one's whole site.",
)
NEW_ROADS = LayerInput(
    "new_roads",
    "New roads",
    help="Only the new lines. Their ends join the roads that they touch. They may have the fields "
    "highway, lanes, maxspeed, oneway and name.",
    geometry=("LineString",),
)
SCENARIO_ROADS = OtherRoads(
    "scenario_roads",
    "Edited roads",
    help="A whole copy of the road layer with the changes drawn in, in the same CRS.",
)
DEVELOPMENT = LayerInput(
    "development",
    "Development",
    help="Points or polygons. Each adds the trips below.",
    geometry=("Point", "Polygon"),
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
HOMES = Number("homes", "Or its homes", default=0.0, help="Their trips mostly leave.")
JOBS = Number("jobs", "Or its jobs", default=0.0, help="Their trips mostly arrive.")
# These rates are ours: round figures for a place that relies on cars.
HOME_RATE = Number(
    "home_rate", "Trips for each home", unit="veh/h", default=0.5, help="In the morning peak."
)
JOB_RATE = Number("job_rate", "Trips for each job", unit="veh/h", default=0.4, help="Likewise.")
CHARGE = Number(
    "charge",
    "Charge",
    above=0,
    help="In any currency: for each passage along the chosen roads, or on entering the area.",
)
VALUE_OF_TIME = Number(
    "value_of_time",
    "Value of time",
    above=0,
    help="What drivers would pay to save an hour, in the currency of the charge.",
)
ELASTICITY = Number(
    "elasticity",
    "Elasticity of trips",
    default=0.0,
    least=-10,
    below=1e-9,
    help="Such as -0.3: the percent of trips lost for each percent that a charge adds to their "
    "cost. With 0 it removes none.",
)

CHANGE_SETTINGS = (
    *ROAD_CHOICE,
    SELECTED_AREA,
    TRAVEL,
    NEW_SPEED,
    NEW_DIRECTION,
    NEW_LANES,
    ACCESS_ONLY,
    *JUNCTION_CHOICE,
    NEW_CONTROL,
    NEW_CAPACITY,
    EXTRA_CAPACITY,
    MODAL_FILTERS,
    BAN_TURN,
    BAN_LINES,
    ALLOW_TURN,
    ALLOW_LINES,
    NEW_ROADS,
    SCENARIO_ROADS,
    DEVELOPMENT,
    TRIPS_LEAVING,
    TRIPS_ARRIVING,
    HOMES,
    JOBS,
    HOME_RATE,
    JOB_RATE,
    CHARGE,
    VALUE_OF_TIME,
    ELASTICITY,
)

SCENARIO_NAME = Text("scenario_name", "Name of the scenario", help="Such as “Bridge closed”.")
SCENARIOS = ScenarioFiles(
    "scenarios",
    "Saved scenarios",
    help="Their files, separated by semicolons. Any changes that are set here are one more.",
)
SCENARIO_FILE = ScenarioFiles(
    "scenario_file", "Saved scenario to edit", help="The changes that are set here are added to it."
)
REMOVE_CHANGE = Count(
    "remove_change", "Change to remove", least=1, help="Its number in the saved scenario's list."
)
SAVE_SCENARIO = FileOutput(
    "save_scenario",
    "Saved scenario",
    ".json",
    "A .json, for the scenario; of several, the last.",
    by_default=False,
)
