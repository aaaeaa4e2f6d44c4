"""The settings, layers and figures of a sweep of the demand."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import (
    FIGURE,
    FIGURES,
    HOTSPOT_TOTAL,
    JUNCTION_FIELDS,
    TURN_MODEL_FIELDS,
)
from ...declarations.groups import FINDING
from ...declarations.job import CHART, Job
from ...declarations.layers import Field, Layer
from ...declarations.options import Number
from ...declarations.settings import AREA, EXTRA_TIME, STUCK
from .style import onset_markers

CEILING = Number(
    "ceiling",
    "Most growth",
    unit="%",
    default=100.0,
    least=0,
    below=2000,
    help="Demand is raised this far above its level.",
)
ONSET = Field(
    "onset_pct",
    float,
    "First saturates at",
    "% growth",
    "Where `vc` passes 1. Negative if a queue grows today, and empty beyond the ceiling.",
    digits=1,
)
ONSETS = Layer(
    "junctions",
    "Next to choke",
    "Point",
    (*JUNCTION_FIELDS, ONSET),
    "Every junction, as it is today.",
    TURN_MODEL_FIELDS,
    style=onset_markers,
)
CURVE = Layer(
    "curve",
    "Congestion against demand",
    "None",
    (
        Field("growth_pct", float, "Growth", "%", "In demand, from today's."),
        *(FIGURE[key] for key in ("trips", "stuck", "extra_time")),
        Field(
            "completed", float, "Trips completed", "veh/h", "Those that are not stuck or stranded."
        ),
        HOTSPOT_TOTAL,
    ),
    "A row for each demand.",
    (
        replace(FIGURE["queued_hours"], help="With turns: all delay at junctions."),
        Field("gap", float, "Gap", "%", "With turns and re-routing: how far it settled.", 2),
    ),
)
SWEEP_FIGURES = (
    *FIGURES,
    Field(
        "next_count", int, "Next to choke", "", "Junctions that first saturate before the ceiling."
    ),
)

JOB = Job(
    key="sweep",
    command="sweep",
    title="Find the junctions that choke next",
    topic=FINDING,
    plain=(CEILING, EXTRA_TIME, STUCK, AREA),
    help=(
        "Raises the demand step by step, from none to a ceiling above the level that is set.",
        "Each junction gets the growth in demand at which it first saturates, with the queues "
        "upstream taken into account. It is negative where a queue grows today, and empty beyond "
        "the ceiling.",
        "A table and a chart give the share stuck, the extra time, the trips completed and the "
        "number of hotspots against demand.",
    ),
    settings=(CEILING,),
    layers=(ONSETS, CURVE),
    figures=SWEEP_FIGURES,
    files=(CHART,),
)
