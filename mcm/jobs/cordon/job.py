"""The settings, layers and figures of a cordon study."""

from __future__ import annotations

from ...declarations.groups import FINDING
from ...declarations.job import CHART, Job
from ...declarations.options import LayerInput, Switch
from ...declarations.settings import CAPACITY
from ...model.day_layers import BY_PERIOD_HELP, DAY_FIGURES, DAY_LAYERS

CORDON = LayerInput("cordon", "Cordon", help="Polygons: the area inside the gates.", required=True)
COUNTS = LayerInput(
    "counts",
    "Cordon counts",
    help="A table of gate, time, in and out: the vehicles in each period.",
    geometry=(),
    required=True,
)
GATES = LayerInput(
    "gates",
    "Gates",
    help="Points, with their ids in any field. By default, the streets that cross the cordon.",
    geometry=("Point",),
)
BACKGROUND = Switch(
    "background",
    "Add background traffic",
    default=False,
    help="The usual trips run too, at the demand level, in every period.",
)

JOB = Job(
    key="cordon",
    command="cordon",
    title="Find hotspots from cordon counts",
    topic=FINDING,
    plain=(CORDON, COUNTS, GATES, BACKGROUND, CAPACITY),
    help=(
        "Needs a polygon, and a table of gate, time, in and out. What comes in at a gate is shared "
        "equally among the junctions inside, and so is what goes out.",
        "Gates are points with their id in any field. With no points, each street that crosses "
        "the outline is a gate of its name. The demand and its level only matter for background "
        "traffic.",
        BY_PERIOD_HELP,
    ),
    settings=(CORDON, COUNTS, GATES, BACKGROUND),
    layers=DAY_LAYERS,
    figures=DAY_FIGURES,
    files=(CHART,),
)
