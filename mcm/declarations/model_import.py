"""The settings and layers with which a travel model's files are opened on a map."""

from __future__ import annotations

from .layers import Field, Layer
from .options import Text

NETWORK_FILE = Text(
    "network",
    "Network",
    help="GMNS's link.csv or TNTP's _net.tntp, with its other files beside it.",
)
TRIPS_FILE = Text("trips", "Trips", help="An OMX file, or a matrix of TNTP or Visum.")

# The schema “Travel model” of `roads/schemas.py` reads these fields.
MODEL_LINKS = Layer(
    "links",
    "Model links",
    "LineString",
    (
        Field("model_link", str, "Link id"),
        Field("name", str, "Street"),
        Field("highway", str, "Road class", "", "By OpenStreetMap's names."),
        Field("oneway", str, "One-way"),
        Field("time", float, "Free-flow time", "s"),
        Field("lanes:forward", float, "Lanes as drawn"),
        Field("lanes:backward", float, "Lanes against the drawing"),
        Field("link_capacity", float, "Capacity", "veh/h", "In each direction."),
        *(
            Field(f"{key}:{end}", str, f"{label} at the {end}")
            for key, label in (("node", "Node"), ("zone", "Zone"), ("centroid", "Centroid"))
            for end in ("start", "end")
        ),
    ),
    "A road layer that needs no settings. Its zones and centroids are in its fields.",
)
MODEL_TRIPS = Layer(
    "trip_table",
    "Model trips",
    "None",
    (
        Field("origin", str, "Origin"),
        Field("destination", str, "Destination"),
        Field("trips", float, "Trips", "veh/h"),
    ),
    "A row for each pair of zones that has trips.",
    (Field("period", str, "Demand", "", "The matrix, if the file has several."),),
)
