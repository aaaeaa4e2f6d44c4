"""The settings, layers and figures of an export for other tools."""

from __future__ import annotations

from ...declarations.groups import PREPARING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.options import FileOutput, LayerField, LayerInput
from ...declarations.settings import EXTRA_TIME, STUCK

MATRIX_ZONES = LayerInput(
    "matrix_zones",
    "Zones of the matrix",
    help="Polygons or points. If empty, those of the trip table, or else each junction is a zone.",
    geometry=("Point", "Polygon"),
)
MATRIX_ZONE_FIELD = LayerField(
    "matrix_zone_field",
    "Id of those zones",
    help="If empty, they are numbered from 1.",
    parent=MATRIX_ZONES.key,
)
GMNS = FileOutput(
    "gmns",
    "GMNS links",
    ".csv",
    "A link.csv, for the links and their flows. node.csv, config.csv and demand.csv go beside it.",
    by_default=False,
    companions=("node", "config", "demand"),
)
OMX = FileOutput("omx", "OMX matrix", ".omx", "An .omx, for the trips.", by_default=False)
ZONE_POINTS = Layer(
    "zone_points",
    "Exported zones",
    "Point",
    (
        Field("zone", int, "Zone number", "", "As in the files."),
        Field("zone_id", str, "Zone", "", "Its own id, or that of its junction."),
        Field("leaving", float, "Trips that start", "veh/h"),
        Field("arriving", float, "Trips that end", "veh/h"),
    ),
    "Each zone of the matrix, amid its junctions.",
)

JOB = Job(
    key="export",
    command="export",
    title="Export to GMNS and OMX",
    topic=PREPARING,
    plain=(MATRIX_ZONES, MATRIX_ZONE_FIELD, EXTRA_TIME, STUCK),
    help=(
        "Writes the network with its flows and queues as GMNS, and the trips between zones as OMX "
        "and as GMNS's demand.csv. They are the trips of an hour, at the run's demand level.",
        "Turn bans, signals and lane drops are not written. A link has its narrowest capacity.",
    ),
    settings=(MATRIX_ZONES, MATRIX_ZONE_FIELD),
    layers=(ZONE_POINTS,),
    figures=(
        Field("zone_count", int, "Zones"),
        Field("matrix_trips", float, "Trips in the matrix", "veh/h"),
    ),
    files=(GMNS, OMX),
    study_share=0.3,
)
