"""The settings, layers and figures of a catchment."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import FIGURE, FLOW, PLACE_FIELDS, ROAD_FIELDS
from ...declarations.groups import EXPLAINING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.selection import JUNCTION_CHOICE, ROAD_CHOICE, SELECTED_ROADS, WHERE
from ...declarations.settings import EXTRA_TIME, STUCK
from .style import approach_arrows, destination_dots, origin_dots, selected_flows

SELECTED_FLOW = replace(FLOW, label="Flow of that traffic", help="After queues upstream.")
CATCHMENT_LINKS = Layer(
    "links",
    "Where its traffic drives",
    "LineString",
    (
        *ROAD_FIELDS,
        SELECTED_FLOW,
        Field("share_pct", float, "Share of the link's flow", "%", "That is this traffic."),
    ),
    "The links that carry any of it.",
    style=selected_flows,
)
END_TRIPS = Field("trips", float, "Trips", "veh/h", "Routed through it, whether or not stuck.", 1)
_END = (
    *PLACE_FIELDS,
    END_TRIPS,
    Field("share_pct", float, "Share of that traffic", "%", "Of its trips.", 1),
)
TRIP_ORIGINS = Layer(
    "trip_starts",
    "Where its trips start",
    "Point",
    _END,
    "The largest first.",
    style=origin_dots,
)
TRIP_ENDS = Layer(
    "trip_ends",
    "Where its trips end",
    "Point",
    _END,
    "The largest first.",
    style=destination_dots,
)
APPROACHES = Layer(
    "approaches",
    "Its approaches",
    "LineString",
    (
        *ROAD_FIELDS,
        SELECTED_FLOW,
        Field("share_pct", float, "Share of what arrives", "%", "The rest starts there."),
    ),
    "The links by which that traffic first arrives.",
    style=approach_arrows,
)
CATCHMENT_FIGURES = (
    replace(FIGURE["trips"], help="Those routed through it."),
    Field("share_of_trips", float, "Share of all trips", "%", "Of those that have a route."),
    Field(
        "inflow", float, "Inflow", "veh/h", "Those not stuck on the way to it, each counted once."
    ),
    Field("starting_here", float, "Trips that start there", "veh/h", "They use no approach."),
    Field(
        "clear_pct",
        float,
        "Fall that clears it",
        "%",
        "Of those trips, by solving again. Only for junctions; 0 if they have no queue.",
    ),
)

JOB = Job(
    key="catchment",
    command="catchment",
    title="Whose traffic is it? Map a catchment",
    topic=EXPLAINING,
    plain=(*JUNCTION_CHOICE, SELECTED_ROADS, WHERE, EXTRA_TIME, STUCK),
    help=(
        "Follows the trips that use a junction or a road, from where they start to where they end. "
        "With nothing chosen, it takes the first-ranked hotspot.",
        "For a hotspot, it also finds by how much that traffic must fall to clear it.",
    ),
    settings=(*JUNCTION_CHOICE, *ROAD_CHOICE),
    layers=(
        CATCHMENT_LINKS,
        APPROACHES,
        TRIP_ORIGINS,
        TRIP_ENDS,
    ),
    figures=CATCHMENT_FIGURES,
)
