"""The settings, layers and figures of a day by periods."""

from __future__ import annotations

from ...declarations.groups import FINDING
from ...declarations.job import CHART, Job
from ...declarations.options import LayerInput
from ...declarations.settings import AREA, EXTRA_TIME, STUCK, TRIP_TABLE, ZONES
from ...model.day_layers import BY_PERIOD_HELP, DAY_FIGURES, DAY_LAYERS

PROFILE = LayerInput(
    "profile_table",
    "Daily profile",
    help="A table of time and demand, in any unit. The demand level holds in its busiest period. "
    "None is needed if the trip table has a demand for each period.",
    geometry=(),
)

JOB = Job(
    key="periods",
    command="periods",
    title="Find hotspots through the day",
    topic=FINDING,
    plain=(PROFILE, TRIP_TABLE, ZONES, EXTRA_TIME, STUCK, AREA),
    help=(
        "Needs a table of time and demand, in any unit. The demand level that is set here holds "
        "in the busiest period, and the others follow in proportion.",
        "With no such table, each demand of the trip table is a period: its columns such as am and "
        "pm, the values in its column of periods, or its matrices.",
        BY_PERIOD_HELP,
    ),
    settings=(PROFILE,),
    layers=DAY_LAYERS,
    figures=DAY_FIGURES,
    files=(CHART,),
    periods_from=PROFILE,
)
