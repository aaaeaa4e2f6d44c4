"""The settings by which a user chooses roads and junctions."""

from __future__ import annotations

from .options import LayerInput, RoadFilter, Text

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

ROAD_CHOICE = (SELECTED_ROADS, WHERE, LINK)
JUNCTION_CHOICE = (JUNCTION, AT)
