"""The settings, layers and figures of a fit to traffic counts."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import FLOW, LINK_FIELDS
from ...declarations.groups import CALIBRATING, Group
from ...declarations.job import CHART, Job
from ...declarations.layers import Field, Layer
from ...declarations.options import FileOutput, LayerField, LayerInput, Number, Text
from ...declarations.settings import (
    AREA,
    FITTED_DEMAND,
    JUNCTION_MODEL,
    ROAD_SETTINGS,
    ROUTING,
    SEED,
    TURN_OPTIONS,
)
from ...declarations.table_settings import ENCODING
from ...model.style import link_flows
from .style import count_site_markers

TRAFFIC_COUNTS = LayerInput(
    "counts",
    "Traffic counts",
    help="Points, lines, or a table that says where each count was made.",
    geometry=(),
)
JUNCTION_COUNTS = LayerInput(
    "junction_counts",
    "Counts at junctions",
    help="Points, or a table of places, with the vehicles through each junction over all its "
    "approaches. A point means its whole site. Give these, the counts on streets, or both.",
    geometry=(),
)
JUNCTION_COUNT_FIELD = LayerField(
    "junction_count_field",
    "Field of the counts at junctions",
    help="Vehicles in the modelled hour, or in a day if it is named aadt, adt or daily. If empty, "
    "one of those, or one named hourly, vph, vehicles, volume, count or value.",
    parent=JUNCTION_COUNTS.key,
)
DAILY_FIELD = LayerField(
    "daily_field",
    "Field of daily counts",
    help="Vehicles a day. If no field of counts is set, one named aadt, adt or daily.",
    parent=TRAFFIC_COUNTS.key,
)
HOURLY_FIELD = LayerField(
    "hourly_field",
    "Field of hourly counts",
    help="Vehicles in the modelled hour. It wins where a site has both. If no field of counts is "
    "set, one named hourly or vph.",
    parent=TRAFFIC_COUNTS.key,
)
STREET_FIELD = LayerField(
    "street_field",
    "Field of the counts' streets",
    help="It keeps a site off a street of another name. If empty, one that holds the "
    "roads' names or numbers.",
    parent=TRAFFIC_COUNTS.key,
)
HEADING_FIELD = LayerField(
    "heading_field",
    "Field of the counted direction",
    help="Where the counted traffic heads: N, SW, eastbound, a bearing, or both. If empty, one "
    "that holds such words. With none, a count is of both directions.",
    parent=TRAFFIC_COUNTS.key,
)
PLACE_FIELDS = Text(
    "place_fields",
    "Fields of the counts' places",
    help="In a table: those of x and y, as in lon,lat, or one of WKT or of “latitude, longitude”. "
    "If empty, they are found by what they hold.",
)
SITE_FIELD = LayerField(
    "site_field",
    "Field of the sites' ids",
    help="Rows with the same id are combined. If empty, those with the same place and street.",
    parent=TRAFFIC_COUNTS.key,
)
WHEN_FIELDS = Text(
    "when_fields",
    "Fields of the counts' dates and times",
    help="As in year,hour. The latest year is taken, and its days are averaged. If empty, they "
    "are found by what they hold.",
)
PART_FIELDS = Text(
    "part_fields",
    "Fields of vehicle classes or lanes",
    help="As in class,lane. A site's rows for these are added up, unless one is their total. If "
    "empty, they are found by what they hold.",
)
COUNT_HOUR = Number(
    "count_hour",
    "Hour of the counts",
    least=0,
    below=24,
    help="Its start, such as 17, or 7.5 for 7:30, if a site has rows for several times of day. "
    "If empty, the busiest.",
)
PEAK_SHARE = Number(
    "peak_share",
    "Modelled hour's share of the day",
    unit="%",
    default=10.0,
    above=0,
    below=100,
    help="It turns daily counts into hourly ones.",
)
MATCH_DISTANCE = Number(
    "match_distance",
    "Farthest a site may be from its road",
    unit="m",
    default=30.0,
    above=0,
    below=1000,
    help="Sites farther away are named and left out.",
)
READING_SETTINGS = (
    DAILY_FIELD,
    HOURLY_FIELD,
    STREET_FIELD,
    HEADING_FIELD,
    PLACE_FIELDS,
    SITE_FIELD,
    WHEN_FIELDS,
    PART_FIELDS,
    COUNT_HOUR,
    PEAK_SHARE,
)
FIT_SETTINGS = (*READING_SETTINGS, MATCH_DISTANCE)

COUNT_SITES = Layer(
    "sites",
    "Count sites",
    "Point",
    (
        Field("name", str, "Site", "", "Its name in the counts, or else its row."),
        Field("kind", str, "Kind", "", "`street` or `junction`."),
        Field("row", int, "Row", "", "In the table of counts, or the feature's id."),
        Field(
            "status", str, "Status", "", "`matched`, `combined` into another row, or why left out."
        ),
        Field(
            "street", str, "Street", "", "The road that it was matched to, or a junction's largest."
        ),
        Field("class", str, "Road class", "", "Of that road."),
        Field("ways", int, "Directions", "", "The links that it counts, or 0 if left out."),
        Field("gap_m", float, "Distance to the road", "m", "From the site."),
        Field("fold", int, "Fold", "", "Sites of one fold are held out together. 0 if left out."),
        Field(
            "count",
            float,
            "Count",
            "veh/h",
            "In the modelled hour, with the rows combined into it.",
        ),
        Field(
            "fitted", float, "Fitted flow", "veh/h", "Of the saved demand, which saw this count."
        ),
        Field(
            "held_out", float, "Held-out flow", "veh/h", "Of a fit without this street's counts."
        ),
        Field(
            "by_class", float, "By class alone", "veh/h", "Its class's usual count, held out too."
        ),
        Field("geh", float, "GEH", "", "Of the held-out flow. Under 5 is a good match.", 1),
        Field("fit_geh", float, "GEH of the fitted flow", "", "It flatters the fit.", 1),
        Field("class_geh", float, "GEH of class alone", "", "To compare with `geh`.", 1),
    ),
    "Every row of the counts, in WGS 84.",
    style=count_site_markers,
)
FITTED_FLOW = replace(FLOW, label="Fitted flow", help="Of the fitted demand, with no queues.")
COUNTED = Field(
    "counted",
    float,
    "Counted flow",
    "veh/h",
    "Its share of a count on its street, or 0. A floor on capacity.",
)
FITTED_LINKS = Layer(
    "links",
    "Fitted flows",
    "LineString",
    (*(FITTED_FLOW if field is FLOW else field for field in LINK_FIELDS), COUNTED),
    "One for each direction.",
    style=link_flows,
)
FITTED_JSON = Layer(
    FITTED_DEMAND.key,
    "Fitted demand",
    "None",
    (Field("json", str, "Demand", "", "The same text as in a saved .json file."),),
    "One row, so that the GeoPackage can be given as the demand of any study.",
)
FIT_LAYERS = (COUNT_SITES, FITTED_LINKS, FITTED_JSON)

DEMAND_JSON = FileOutput("demand_json", "Fitted demand file", ".json", "A .json, for the demand.")

SCORES = (
    Field("r2", float, "R²", "", "1 − squared error ÷ variance, of ln(1 + veh/h).", 2),
    Field("rank", float, "Rank correlation", "", "Spearman's.", 2),
    Field("main_rank", float, "Rank correlation on main roads", "", "Secondary and larger.", 2),
    Field("geh", float, "Median GEH", "", "Of hourly flows.", 1),
    Field("geh_under_5", float, "Sites with GEH under 5", "%", "Of the matched sites."),
)
SCORED = {"holdout": "held out", "class": "class alone, held out", "fitted": "not held out"}
FIT_FIGURES = (
    *(
        replace(score, key=f"{prefix}_{score.key}", label=f"{score.label}, {words}")
        for score in SCORES
        for prefix, words in SCORED.items()
    ),
    Field("matched_count", int, "Matched sites", "", "Those that were fitted and scored."),
    Field("unmatched_count", int, "Sites left out", "", "The field `status` says why."),
    Field("main_count", int, "Sites on main roads", "", "Of the matched ones."),
    Field("street_count", int, "Counted streets", "", "Each is held out whole."),
    Field("trips", float, "Trips", "veh/h", "Of the fitted demand."),
    Field("mean_trip_km", float, "Mean trip", "km", "Counts say little about it.", 1),
    Field("through_pct", float, "Trips at the edge", "%", "Those that start or end at a gate."),
    Field("local_decay", float, "Decay of local trips", "min", "Of perceived time.", 1),
    Field("long_decay", float, "Decay of long trips", "min", "Of perceived time.", 1),
    Field("driver_kinds", int, "Kinds of driver", "", "1 if plain fastest routes fitted best."),
    Field(
        "counted_junctions", int, "Counted junctions", "", "The matched sites that are junctions."
    ),
    Field("junction_r2", float, "R² at junctions, held out", "", "Of their counts alone.", 2),
    Field("junction_class_r2", float, "R² at junctions, class alone", "", "Held out too.", 2),
    Field("floor_count", int, "Junctions with a floor", "", "Counts set their least capacity."),
)

JOB = Job(
    key="fitcounts",
    command="fit",
    title="Fit the demand to traffic counts",
    topic=CALIBRATING,
    plain=(
        TRAFFIC_COUNTS,
        DAILY_FIELD,
        HOURLY_FIELD,
        STREET_FIELD,
        JUNCTION_COUNTS,
        JUNCTION_COUNT_FIELD,
    ),
    groups=(Group("counts", "Reading the counts", FIT_SETTINGS),),
    help=(
        "Matches counts to roads and junctions, and fits a demand: where trips start and end, how "
        "far they go, the traffic at the edge, and how drivers choose their routes.",
        "It is scored on whole streets that were held out of the fit, beside the score of road "
        "class alone. Rely on it only if it does better.",
        "Save the fitted demand, and give that file to any other algorithm. No capacity there "
        "is left below the traffic that was counted.",
    ),
    settings=(
        TRAFFIC_COUNTS,
        *FIT_SETTINGS,
        JUNCTION_COUNTS,
        JUNCTION_COUNT_FIELD,
        JUNCTION_MODEL,
        *TURN_OPTIONS,
        ROUTING,
        SEED,
    ),
    layers=FIT_LAYERS,
    default_layers=2,
    figures=FIT_FIGURES,
    shared=(*ROAD_SETTINGS, AREA, ENCODING),
    files=(CHART, DEMAND_JSON),
    solves=False,
    argument=TRAFFIC_COUNTS,
)
