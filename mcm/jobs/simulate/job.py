"""The settings, layers and figures of a simulation."""

from __future__ import annotations

from ...base.messages import note
from ...declarations.fields import FIGURE, JUNCTION_FIELDS
from ...declarations.groups import CALIBRATING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.options import Count, Number
from ...declarations.settings import CAPACITY, EXTRA_TIME, SEED, STUCK
from ...model.style import junction_loads
from .style import simulated_circles

STEPS = Count(
    "steps",
    "Steps",
    default=10_000,
    least=20,
    below=5_000_001,
    help="The steps that are measured. A warm-up of half as many, or 30 trip lengths, comes first.",
)
STEP_MINUTES = Number(
    "step_minutes",
    "Length of a step",
    unit="min",
    default=1.0,
    above=0,
    help="In a step, each vehicle that is served moves on by one junction.",
)
SIMULATED_FIELDS = (
    *(field for field in JUNCTION_FIELDS if not field.key.startswith("site_")),
    Field("dq_ci", float, "Margin of queue growth", "veh/h", "Half its 95% confidence interval."),
    Field("model_dq", float, "Modelled queue growth", "veh/h", "The solver's `dq`."),
    Field("model_serv", float, "Modelled served", "veh/h", "The solver's `served`."),
)
SIMULATED_HOTSPOTS = Layer(
    "hotspots",
    "Simulated hotspots",
    "Point",
    SIMULATED_FIELDS,
    "Junctions where a queue grows in the model, or beyond its margin in the simulation.",
    style=simulated_circles,
)
SIMULATED_JUNCTIONS = Layer(
    "junctions",
    "Simulated junctions",
    "Point",
    SIMULATED_FIELDS,
    "All of them.",
    style=junction_loads,
)
SIMULATION_FIGURES = (
    Field("stuck", float, "Simulated share stuck", "%", "Of the trips that started (η)."),
    Field("stuck_ci", float, "Its margin", "%", "Half its 95% confidence interval."),
    Field("model_stuck", float, "Modelled share stuck", "%", "The solver's."),
    Field(
        "served_error", float, "Largest error", "%", "In a junction's `served`, of its capacity."
    ),
    FIGURE["trips"],
    Field("hotspot_count", int, "Simulated hotspots", "", "Junctions with `dq` above `dq_ci`."),
    FIGURE["junction_count"],
    FIGURE["link_count"],
    Field("steps", int, "Steps", "", "That were measured."),
    Field("warm_up_steps", int, "Warm-up", "", "The steps before those."),
)
SIMULATION = note("the simulation, which checks only the paper's model")

JOB = Job(
    key="simulate",
    command="simulate",
    title="Check hotspots by simulation",
    topic=CALIBRATING,
    plain=(STEPS, STUCK, EXTRA_TIME, CAPACITY),
    help=(
        "Solves the model as “Find congestion hotspots” does, and then simulates the same trips "
        "vehicle by vehicle, with a first-in, first-out queue at each junction.",
        "Each hotspot gets its simulated queue growth, with a 95% confidence interval, beside the "
        "modelled one. More steps narrow the interval.",
        "This checks the mathematics. It makes the same assumptions, so it says nothing of how "
        "well they fit a real city.",
    ),
    settings=(STEPS, SEED, STEP_MINUTES),
    layers=(SIMULATED_HOTSPOTS, SIMULATED_JUNCTIONS),
    default_layers=1,
    figures=SIMULATION_FIGURES,
    paper_only=SIMULATION,
)
