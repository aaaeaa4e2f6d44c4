"""The settings that jobs share, declared once for the library, the command and QGIS."""

from __future__ import annotations

from ..base.messages import Option
from .link_settings import LINK_SETTINGS
from .options import (
    Choice,
    ClassTable,
    Count,
    DemandFile,
    FieldName,
    LayerField,
    LayerInput,
    Number,
    ScenarioText,
    Switch,
    Text,
)
from .table_settings import ENCODING, TRIP_TABLE_OPTIONS

STUCK = Number(
    "stuck",
    "Share of trips stuck",
    unit="%",
    least=0,
    below=100,
    help="Sets demand so that this share of trips ends up in a queue (η in the paper).",
)
EXTRA_TIME = Number(
    "extra_time",
    "Extra travel time",
    unit="%",
    least=0,
    help="Sets demand so that queues add this much to the free-flow travel time, "
    "as in a congestion index.",
)
TRIPS = Number(
    "trips",
    "Trips",
    unit="veh/h",
    above=0,
    help="Sets demand to this many trips an hour over the whole network.",
)
ONSET_MULTIPLE = Number(
    "onset_multiple",
    "Multiple of the onset",
    unit="×",
    above=0,
    help="Sets demand to a multiple of that at which the first junction saturates.",
)
GROWTH = Number(
    "growth",
    "Traffic growth",
    unit="%",
    default=0.0,
    above=-100,
    help="Adds this share of trips on top of the demand level.",
)
CAPACITY = Number(
    "capacity",
    "Junction capacity",
    unit="veh/h",
    above=0,
    help="The most vehicles that a junction can serve, the same for all (the paper uses 900). "
    "If not set, each junction's comes from the class and lanes of its roads.",
)
ROUTING = Choice(
    "routing",
    "Routing",
    default="fastest",
    choices=("fastest", "local", "reroute"),
    help="How drivers choose. fastest: the fastest route in free flow, whatever the queues. "
    "reroute: the fastest with the waits counted; in the paper's model the demand level is still "
    "set on fixed routes. local: the paper's local search, a random walk until the destination is "
    "a neighbour.",
)
GAP = Number(
    "gap",
    "Gap to reach when re-routing",
    unit="%",
    default=0.1,
    above=0,
    below=100,
    help="Re-routing ends when the routes in use cost at most this much more than the cheapest.",
)
ROUNDS = Count(
    "rounds",
    "Most rounds of re-routing",
    default=50,
    least=1,
    below=1001,
    help="Re-routing stops here even if the gap is wider, and says so.",
)
USUAL_SAMPLE = 100_000
SAMPLE_PER_JUNCTION = 4
SAMPLE = Count(
    "sample",
    "Pairs in the sample of trips",
    least=1000,
    below=10_000_001,
    help="Re-routing and the junction model follow a sample of the trips: "
    f"{USUAL_SAMPLE:,} pairs of junctions, or "
    f"{SAMPLE_PER_JUNCTION} for each junction if that is more. More are slower and more precise. "
    "If it is set, fixed routes use the sample too, which is quicker on a large even grid.",
)
PERIOD = Number(
    "period",
    "Period",
    unit="min",
    default=60.0,
    above=0,
    help="How long the demand lasts, for waits and hours. Queues start empty.",
)

RUNS = Count(
    "runs",
    "Runs to tell how sure it is",
    default=0,
    least=0,
    below=1001,
    help="Solves this many more times, with speeds, capacities and demand varied. Try 20.",
)
VARIATION = Number(
    "variation",
    "Variation between those runs",
    unit="%",
    default=10.0,
    above=0,
    below=100,
    help="The standard deviation of each road's time, each junction's capacity and trips, and "
    "the demand as a whole.",
)

DEMAND = Choice(
    "demand",
    "Trips with no data",
    default="uniform",
    choices=("uniform", "streets", "centres"),
    help="Where trips start and end if no layer says: at all junctions alike, as in the paper; by "
    "the length of local streets; or toward the centres, where main and one-way roads are dense. "
    "With no layer at all, centres also brings a decay of 10 min and 10% through traffic.",
)
_PLACES = ("Point", "Polygon")
ORIGINS = LayerInput(
    "origins", "Where trips start", help="Points or polygons, such as population.", geometry=_PLACES
)
ORIGIN_FIELD = LayerField(
    "origin_field", "Weight of origins", help="If empty, each counts as 1.", parent=ORIGINS.key
)
DESTINATIONS = LayerInput(
    "destinations", "Where trips end", help="Points or polygons, such as jobs.", geometry=_PLACES
)
DESTINATION_FIELD = LayerField(
    "destination_field",
    "Weight of destinations",
    help="If empty, each counts as 1.",
    parent=DESTINATIONS.key,
)
TRIP_RATE = Number(
    "trip_rate",
    "Trips for each unit of weight",
    unit="veh/h",
    above=0,
    help="Turns the origins' weights into trips, which are then used as given: 1 if they are trips "
    "an hour already. If empty, they only give the pattern.",
)
DECAY = Number(
    "decay",
    "Decay with travel time",
    unit="min",
    least=0.1,
    help="A destination this much further away draws e (2.7) times fewer trips. If empty, "
    "distance plays no part.",
)
ZONES = LayerInput(
    "zones", "Zones", help="Polygons or points, each spread over its junctions.", geometry=_PLACES
)
ZONE_FIELD = LayerField(
    "zone_field", "Id of zones", help="If empty, the field that fits the table.", parent=ZONES.key
)
TRIP_TABLE = LayerInput(
    "trip_table",
    "Trips between zones",
    help="Trips an hour: a table of origin, destination and trips, or a square with origins as "
    "rows. With no zones, it names junctions.",
    geometry=(),
)
CONNECTORS = Switch(
    "connectors",
    "Zones are centroids with connectors",
    default=False,
    help="The road layer has lines to the zones' points. No trip passes through those.",
)
THROUGH = Number(
    "through",
    "Through traffic",
    unit="%",
    least=0,
    below=100,
    help="Adds trips between the main roads at the edge of the data, as this share of all trips.",
)
REACH = Number(
    "reach",
    "Farthest from a junction",
    unit="m",
    default=1000.0,
    above=0,
    help="A place or a zone with no junction this near is left out, and reported.",
)
FITTED_DEMAND = DemandFile(
    "fitted_demand", "Fitted demand", help="The file that a fit to traffic counts has saved."
)
CAPACITY_POINTS = LayerInput(
    "capacity_points",
    "Measured capacities",
    help="Points. Each sets the capacity of the nearest junction within 50 m.",
    geometry=("Point",),
)
CAPACITY_FIELD = LayerField(
    "capacity_field",
    "Field of measured capacities",
    help="Vehicles an hour, over all approaches. If empty, “capacity”.",
    parent=CAPACITY_POINTS.key,
)
CLASS_CAPACITY = ClassTable(
    "class_capacity",
    "Lane capacity by class",
    help="Vehicles an hour for a lane, as in primary=1800,residential=500; or the file of a table "
    "of class and capacity.",
)

JUNCTION_MODEL = Choice(
    "junction_model",
    "Junction model",
    default="paper",
    choices=("paper", "turns"),
    help="paper: one queue and one capacity for each junction. turns: a queue on each approach, "
    "with signals, give-way, turn bans and delay below capacity.",
)
TURNS = LayerInput(
    "turns",
    "Turn bans",
    help="Lines that are drawn through each banned turn; or a table of from_jid, via_jid and "
    "to_jid, or of from_road and to_road. They add to those in the road file.",
    geometry=(),
)
CONTROLS = LayerInput(
    "controls",
    "Junction controls",
    help="Points with the field “control” (signals, give_way, all_way_stop, roundabout or merge), "
    "and any “cycle” and “greens”; or OpenStreetMap's points. They override the road file's.",
    geometry=("Point",),
)
GUESS_SIGNALS = Choice(
    "guess_signals",
    "Guess where signals are",
    default="auto",
    choices=("auto", "yes", "no"),
    help="At crossings of main roads with no known control. auto: if the data has no signals.",
)
CENTRE_DELAY = Number(
    "centre_delay",
    "Delay in dense centres",
    unit="%",
    default=0.0,
    least=0,
    below=1000,
    help="Parking, people and buses add this much to the time on the last 100 m of each approach "
    "in the densest centres, and less around them. It counts as time lost there.",
)
DRIVING_SIDE = Choice(
    "driving_side",
    "Driving side",
    default="auto",
    choices=("auto", "right", "left"),
    help="auto: the side that the forks and roundabouts are built for.",
)

DIRECTION_FIELD = FieldName(
    "direction_field", "Direction field", help="Says which way traffic runs along each line."
)
FORWARD_VALUES = Text(
    "forward_values",
    "Values for one-way as drawn",
    help="Separated by commas; * stands for all. Once values are given, all others are two-way.",
)
BACKWARD_VALUES = Text(
    "backward_values", "Values for one-way against the drawing", help="Separated by commas."
)
SPEED_FIELD = FieldName("speed_field", "Speed field", help="The speed in free flow.")
SPEED_UNIT = Choice(
    "speed_unit",
    "Speed unit",
    default="km/h",
    choices=("km/h", "mph", "m/s"),
    help="The unit of speeds that name none.",
)
TIME_FIELD = FieldName(
    "time_field",
    "Travel time field",
    help="The time along a whole feature. It overrides its speed.",
)
TIME_UNIT = Choice(
    "time_unit",
    "Travel time unit",
    default="seconds",
    choices=("seconds", "minutes", "hours"),
    help="The unit of the travel time field.",
)
CLASS_FIELD = FieldName(
    "class_field", "Class field", help="The road class, by OpenStreetMap's names or your own."
)
CLASS_VALUES = Text(
    "class_values",
    "Meanings of class values",
    help="Your values as OpenStreetMap's classes, as in 1=primary,2=secondary,9=footway.",
)
LANES_FIELD = FieldName("lanes_field", "Lanes field", help="Lanes, in both directions together.")
LEVEL_FIELD = FieldName(
    "level_field", "Level field", help="0 or empty on the ground; else a bridge or a tunnel."
)
NAME_FIELD = FieldName("name_field", "Name field", help="The street's name.")
LOWEST_CLASS = Choice(
    "lowest_class",
    "Lowest road class",
    default="residential",
    choices=("motorway", "trunk", "primary", "secondary", "tertiary", "residential", "service"),
    help="Smaller roads are left out. Residential takes in unclassified and living streets.",
)
ROAD_DEFAULTS = Choice(
    "road_defaults",
    "Lanes and speeds of untagged roads",
    default="class",
    choices=("class", "layer"),
    help="class: the defaults of their class. layer: those of the layer's tagged roads of their "
    "class and name; if it has no lanes at all, secondary and larger roads get two each way.",
)
SNAP = Number(
    "snap",
    "Snapping distance",
    unit="m",
    default=0.0,
    least=0,
    below=100,
    help="Joins each loose end to a road within this distance, closing gaps and undershoots.",
)
JOIN_CROSSINGS = Switch(
    "join_crossings",
    "Join lines where they cross",
    default=False,
    help="For layers with no vertex at crossings. Bridges, tunnels and other levels stay apart.",
)
SITE_DISTANCE = Number(
    "site_distance",
    "Longest link within a site",
    unit="m",
    default=40.0,
    least=0,
    below=500,
    help="Junctions joined by shorter links are listed as one site. 0 keeps every junction apart. "
    "It changes no flow in the paper's model. With turns, a site's signals work as one.",
)
SEED = Count("seed", "Seed", default=0, least=0, help="The same seed gives the same result.")
SAVED = Text(
    "settings",
    "Saved settings",
    help="A settings file, or the GeoPackage of an earlier result. What is set here overrides it.",
)
LAYER = Option("layer", "Road layer")
AREA = LayerInput(
    "area", "Study area", help="Polygons. All roads are modelled, and only those inside reported."
)

LEVELS = (STUCK, EXTRA_TIME, TRIPS, ONSET_MULTIPLE)
DEMAND_OPTIONS = (
    DEMAND,
    ORIGINS,
    ORIGIN_FIELD,
    DESTINATIONS,
    DESTINATION_FIELD,
    TRIP_RATE,
    DECAY,
    ZONES,
    ZONE_FIELD,
    TRIP_TABLE,
    *TRIP_TABLE_OPTIONS,
    CONNECTORS,
    THROUGH,
    REACH,
    FITTED_DEMAND,
)
CORRECTIONS = ScenarioText(
    "corrections",
    "Corrections",
    help="A saved scenario of controls, lanes, capacities and turn bans that puts today's data "
    "right. The demand level is met without it, so the trips stay the same.",
)
CAPACITY_OPTIONS = (CAPACITY, CAPACITY_POINTS, CAPACITY_FIELD)
TURN_OPTIONS = (TURNS, CONTROLS, GUESS_SIGNALS, CENTRE_DELAY)
ROUTING_OPTIONS = (ROUTING, GAP, ROUNDS, SAMPLE, PERIOD)
UNCERTAINTY_SETTINGS = (RUNS, VARIATION, SEED)
# The first of each pair means nothing without the second.
NEEDS = (
    (ORIGIN_FIELD, ORIGINS),
    (TRIP_RATE, ORIGINS),
    (DESTINATION_FIELD, DESTINATIONS),
    (ZONE_FIELD, ZONES),
    (CONNECTORS, ZONES),
    (ZONES, TRIP_TABLE),
    *((option, TRIP_TABLE) for option in TRIP_TABLE_OPTIONS),
    (CAPACITY_FIELD, CAPACITY_POINTS),
)

# The first of each pair means nothing once all of the second are set.
VOIDS = ((CLASS_CAPACITY, (CAPACITY,)), (DEMAND, (ORIGINS, DESTINATIONS)))

ROAD_SETTINGS = (
    DIRECTION_FIELD,
    FORWARD_VALUES,
    BACKWARD_VALUES,
    SPEED_FIELD,
    SPEED_UNIT,
    TIME_FIELD,
    TIME_UNIT,
    CLASS_FIELD,
    CLASS_VALUES,
    LANES_FIELD,
    LEVEL_FIELD,
    NAME_FIELD,
    *LINK_SETTINGS,
    LOWEST_CLASS,
    ROAD_DEFAULTS,
    SNAP,
    JOIN_CROSSINGS,
    SITE_DISTANCE,
    DRIVING_SIDE,
    CLASS_CAPACITY,
)
# All that a run of the model takes, in the order in which it is shown.
OPTIONS = (
    *LEVELS,
    GROWTH,
    JUNCTION_MODEL,
    *TURN_OPTIONS,
    *CAPACITY_OPTIONS,
    CORRECTIONS,
    *ROUTING_OPTIONS,
    *DEMAND_OPTIONS,
    *ROAD_SETTINGS,
    AREA,
    ENCODING,
)

ASSUMED_STUCK = 10.0
ASSUMED_EXTRA_TIME = 15.0  # With turns, where drivers leave a queue before it grows.
PAPER_CAPACITY = 900.0


QUEUED_VEHICLE_M = 7.5  # Of lane, from one front bumper to the next.
