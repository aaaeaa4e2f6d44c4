"""The settings, layers and figures of a study of spill-back."""

from __future__ import annotations

from ...declarations.fields import (
    FIGURE,
    JUNCTION_FIELDS,
    QUEUE_FIELDS,
    ROAD_FIELDS,
    TURN_MODEL_FIELDS,
)
from ...declarations.groups import EXPLAINING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.options import Number
from ...declarations.settings import AREA, EXTRA_TIME, GROWTH, PERIOD, QUEUED_VEHICLE_M, STUCK
from ...model.layers import HOW_QUEUES_ARE_DRAWN
from .style import spill_lines, spill_markers

SPACING = Number(
    "spacing",
    "Length of lane for a queued vehicle",
    unit="m",
    default=QUEUED_VEHICLE_M,
    above=0,
    below=100,
    help="From one front bumper to the next.",
)
ROOM = Layer(
    "hotspots",
    "Hotspots that spill back",
    "Point",
    (*JUNCTION_FIELDS, *QUEUE_FIELDS),
    "Each hotspot, the soonest to spill first.",
    TURN_MODEL_FIELDS,
    style=spill_markers,
)
QUEUES = Layer(
    "approaches",
    "Queues on approaches",
    "LineString",
    (
        *ROAD_FIELDS,
        Field("vehicles", float, "Queued vehicles", "", "At the period's end."),
        *QUEUE_FIELDS,
    ),
    f"The queue on each link into a hotspot. {HOW_QUEUES_ARE_DRAWN}",
    style=spill_lines,
)
ROOM_FIGURES = (
    FIGURE["hotspot_count"],
    Field("spill_count", int, "Hotspots that spill back", "", "Within the period."),
    Field("first_spill_min", float, "First spills after", "min", "Only if one does."),
)

JOB = Job(
    key="spillback",
    command="spillback",
    title="Which queues spill back?",
    topic=EXPLAINING,
    plain=(SPACING, PERIOD, EXTRA_TIME, STUCK, GROWTH, AREA),
    help=(
        "The model's queues take no room. This sets each hotspot's queue at the end of the period "
        "against the length of its approaches, and flags those that would block the one behind.",
        "From that minute on, the model understates the delay upstream.",
    ),
    settings=(SPACING,),
    layers=(ROOM, QUEUES),
    figures=ROOM_FIGURES,
)
