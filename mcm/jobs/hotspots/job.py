"""The settings, layers and figures of the main job."""

from __future__ import annotations

from ...declarations.fields import FIGURES, OPTIONAL_FIGURES
from ...declarations.groups import FINDING
from ...declarations.job import REPORT, Job
from ...declarations.settings import (
    AREA,
    EXTRA_TIME,
    FITTED_DEMAND,
    GROWTH,
    JUNCTION_MODEL,
    OPTIONS,
    STUCK,
    UNCERTAINTY_SETTINGS,
)
from ...model.layers import SOLUTION_LAYERS

JOB = Job(
    key="hotspots",
    command="hotspots",
    title="Find congestion hotspots",
    topic=FINDING,
    plain=(JUNCTION_MODEL, EXTRA_TIME, STUCK, GROWTH, FITTED_DEMAND, AREA),
    help=(
        "Finds the junctions of a road network where queues build up, and how fast each grows "
        "(Δq, in vehicles per hour).",
        "Only the road lines are needed, in any CRS. Lines join where they share a vertex. "
        "OpenStreetMap and other common schemas are recognised; for any other layer, pick its "
        "fields under the advanced parameters. The log says what was assumed and left out.",
        "For a road layer alone, choose the preset “city”. It takes the junction model “turns”, "
        "drivers who avoid queues, and trips that favour the centres.",
        "With no preset, trips are equal between all junctions, drivers keep to their fastest "
        "route, and it is assumed that 10% of trips get stuck. Population, jobs or a trip table go "
        "under the advanced parameters.",
        "With the junction model “turns”, each approach has its own queue, with signals, give-way "
        "and turn bans. Hotspots are then the junctions at 90% of capacity or more, ranked by the "
        "hours lost, and the assumed level is 15% extra travel time. It also makes layers of the "
        "approaches and the turns.",
        "This is the Microscopic Congestion Model of Solé-Ribalta, Gómez and Arenas (2016). It "
        "screens a network for structural bottlenecks; it does not forecast a junction's queue.",
    ),
    layers=SOLUTION_LAYERS,
    default_layers=1,
    figures=(*FIGURES, *OPTIONAL_FIGURES),
    shared=(*OPTIONS, *UNCERTAINTY_SETTINGS),
    files=(REPORT,),
    study_share=0.0,
)
