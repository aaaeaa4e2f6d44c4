"""Every job, declared once for the toolbox, the command line, the panel and the reference page."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import Any

from ..base.messages import InputError
from ..jobs.fit import job as fit_fields
from . import fields, plan_fields, plan_settings, study_fields
from . import settings as declared
from .fields import Field, Layer
from .options import FileOutput, Setting
from .settings import CAPACITY, LEVELS, OPTIONS, ROUTING


@dataclass(frozen=True)
class Job:
    """What a job takes and gives."""

    key: str  # In the toolbox.
    command: str
    title: str
    help: tuple[str, ...]
    own: tuple[Setting, ...]
    layers: tuple[Layer, ...]
    default_layers: int  # So many of the first are made unless the user says otherwise.
    results: tuple[Field, ...]
    study: str = ""  # The module of `studies` whose `run` takes the solution further.
    shared: tuple[Setting, ...] = OPTIONS
    plain: tuple[Setting, ...] = (*LEVELS, CAPACITY, ROUTING)  # Of the shared; the rest fold away.
    files: tuple[FileOutput, ...] = ()
    solves: bool = True  # If not, its study takes the network alone.

    @property
    def options(self) -> tuple[Setting, ...]:
        """All that can be set."""
        return (*self.own, *self.shared)

    def check_required(self, settings: declared.Settings) -> None:
        """Refuse settings that lack an input that the job cannot do without."""
        for option in self.own:
            if getattr(option, "required", False) and not getattr(settings, option.key):
                raise InputError("{setting} is required.", cure=option.help, setting=option)

    def run_study(self, *arguments: Any) -> Any:
        """Give the findings for a solution, settings, the given layers and a progress bar."""
        return importlib.import_module(f"..jobs.{self.study}.study", __package__).run(*arguments)


CHART = FileOutput("chart", "Chart", ".svg", "An .svg, for the chart.")
REPORT = FileOutput("report", "Report", ".html", "An .html, for the report.", by_default=False)
_BY_PERIOD = (
    "Each period is solved on its own, with no queue carried over. The hotspots play in the "
    "Temporal Controller; times with no date fall on 1 January 2000."
)

HOTSPOTS = Job(
    "hotspots",
    "hotspots",
    "Find congestion hotspots",
    (
        "Finds the junctions of a road network where queues build up, and how fast each grows "
        "(Δq, in vehicles per hour).",
        "Only the road lines are needed, in any CRS. Lines join where they share a vertex. "
        "OpenStreetMap and other common schemas are recognised; for any other layer, pick its "
        "fields under the advanced parameters. The log says what was assumed and left out.",
        "Trips are equal between all junctions, unless the advanced parameters give population, "
        "jobs or a trip table. Set their level in at most one of the four ways. With none, it is "
        "assumed that 10% of trips get stuck. Drivers keep to their fastest route, or re-route.",
        "This is the Microscopic Congestion Model of Solé-Ribalta, Gómez and Arenas (2016). It "
        "screens a network for structural bottlenecks; it does not forecast a junction's queue.",
    ),
    (),
    fields.LAYERS,
    1,
    (*fields.RESULTS, *fields.OPTIONAL_RESULTS),
    shared=(*OPTIONS, *declared.UNCERTAINTY_SETTINGS),
    files=(REPORT,),
)
CHECK = Job(
    "checknetwork",
    "network",
    "Check a road network",
    (
        "Shows a road layer as the model sees it: its junctions, and its links with their "
        "directions, speeds and capacities, and where each came from.",
        "Suspected faults are ranked by the length of road that each cuts off: near misses, "
        "crossings with no junction, islands, one-way traps and values that cannot be read.",
        "Mend them in the layer, or try a snapping distance. Then use the same settings in "
        "“Find congestion hotspots”.",
    ),
    (),
    fields.CHECK_LAYERS,
    3,
    fields.CHECK_RESULTS,
    shared=declared.ROAD_SETTINGS,
    plain=(declared.LOWEST_CLASS, declared.SNAP, declared.JOIN_CROSSINGS),
    solves=False,
)
SIMULATE = Job(
    "simulate",
    "simulate",
    "Check hotspots by simulation",
    (
        "Solves the model as “Find congestion hotspots” does, and then simulates the same trips "
        "vehicle by vehicle, with a first-in, first-out queue at each junction.",
        "Each hotspot gets its simulated queue growth, with a 95% confidence interval, beside the "
        "modelled one. More steps narrow the interval.",
        "This checks the mathematics. It makes the same assumptions, so it says nothing of how "
        "well they fit a real city.",
    ),
    declared.SIMULATION_SETTINGS,
    (study_fields.SIMULATED_HOTSPOTS, study_fields.SIMULATED_JUNCTIONS),
    1,
    study_fields.SIMULATION_RESULTS,
    "simulate",
)
SWEEP = Job(
    "sweep",
    "sweep",
    "Find the junctions that choke next",
    (
        "Raises the demand step by step, from none to a ceiling above the level that is set.",
        "Each junction gets the growth in demand at which it first saturates, with the queues "
        "upstream taken into account. It is negative for today's hotspots, and empty beyond the "
        "ceiling.",
        "A table and a chart give the share stuck, the extra time, the trips completed and the "
        "number of hotspots against demand.",
    ),
    (declared.CEILING,),
    (study_fields.ONSETS, study_fields.CURVE),
    2,
    study_fields.SWEEP_RESULTS,
    "sweep",
    files=(CHART,),
)
PERIODS = Job(
    "periods",
    "periods",
    "Find hotspots through the day",
    (
        "Needs a table of time and demand, in any unit. The demand level that is set here holds "
        "in the busiest period, and the others follow in proportion.",
        _BY_PERIOD,
    ),
    (declared.PROFILE,),
    study_fields.DAY_LAYERS,
    4,
    study_fields.DAY_RESULTS,
    "periods",
    files=(CHART,),
)
CORDON = Job(
    "cordon",
    "cordon",
    "Find hotspots from cordon counts",
    (
        "Needs a polygon, and a table of gate, time, in and out. What comes in at a gate is shared "
        "equally among the junctions inside, and so is what goes out.",
        "Gates are points with their id in any field. With no points, each street that crosses "
        "the outline is a gate of its name. The demand level only matters for background traffic.",
        _BY_PERIOD,
    ),
    (declared.CORDON, declared.COUNTS, declared.GATES, declared.BACKGROUND),
    study_fields.DAY_LAYERS,
    4,
    study_fields.DAY_RESULTS,
    "cordon",
    plain=(CAPACITY, ROUTING),
    files=(CHART,),
)

FIT = Job(
    "fitcounts",
    "fit",
    "Fit the demand to traffic counts",
    (
        "Matches count sites to roads, and fits a demand to them: where trips start and end, how "
        "far they go, the traffic at the edge, and how drivers choose their routes.",
        "It is scored on whole streets that were held out of the fit, beside the score of road "
        "class alone. Rely on it only if it does better.",
        "Save the fitted demand, and give that file to any other algorithm.",
    ),
    (fit_fields.TRAFFIC_COUNTS, *fit_fields.FIT_SETTINGS, declared.SEED),
    fit_fields.FIT_LAYERS,
    2,
    fit_fields.FIT_RESULTS,
    "fit",
    shared=(*declared.ROAD_SETTINGS, declared.AREA),
    files=(
        CHART,
        FileOutput("demand_json", "Fitted demand file", ".json", "A .json, for the demand."),
    ),
    solves=False,
)

COMPARE = Job(
    "compare",
    "compare",
    "What if? Compare a scenario",
    (
        "Carries the same trips on today's roads and on changed ones. Choose roads to close them, "
        "or to give them a new speed, direction or capacity. Add a development, or give a whole "
        "edited copy of the road layer.",
        "The verdict is in vehicle-hours, running plus queued. Trips that lose their route are "
        "stranded, and never count as relief.",
        "If a closure seems to help on fixed routes, both are solved again with re-routing, which "
        "takes longer.",
    ),
    plan_settings.COMPARE_SETTINGS,
    (plan_fields.CHANGES, plan_fields.LINK_CHANGES),
    2,
    plan_fields.COMPARISON_RESULTS,
    "compare",
)
UPGRADES = Job(
    "upgrades",
    "upgrades",
    "What to fix first? Rank upgrades",
    (
        "Adds capacity at each hotspot's site in turn, and solves again. Sites are ranked by the "
        "hours that are really saved, since a queue often only moves downstream.",
        "It also chooses a set of sites for a budget, and says what that gains over taking the "
        "largest queues.",
    ),
    plan_settings.UPGRADE_SETTINGS,
    (plan_fields.UPGRADES, plan_fields.CHOSEN, plan_fields.MOVES),
    3,
    plan_fields.UPGRADE_RESULTS,
    "upgrades",
)
CATCHMENT = Job(
    "catchment",
    "catchment",
    "Whose traffic is it? Map a catchment",
    (
        "Follows the trips that use a junction or a road, from where they start to where they end. "
        "With nothing chosen, it takes the first-ranked hotspot.",
        "For a hotspot, it also finds by how much that traffic must fall to clear it.",
    ),
    plan_settings.CATCHMENT_SETTINGS,
    (
        plan_fields.CATCHMENT_LINKS,
        plan_fields.APPROACHES,
        plan_fields.TRIP_ORIGINS,
        plan_fields.TRIP_ENDS,
    ),
    4,
    plan_fields.CATCHMENT_RESULTS,
    "catchment",
)
SPILLBACK = Job(
    "spillback",
    "spillback",
    "Which queues spill back?",
    (
        "The model's queues take no room. This sets each hotspot's queue at the end of the period "
        "against the length of its approaches, and flags those that would block the one behind.",
        "From that minute on, the model understates the delay upstream.",
    ),
    (plan_settings.SPACING,),
    (plan_fields.ROOM, plan_fields.QUEUES),
    2,
    plan_fields.ROOM_RESULTS,
    "spillback",
)

JOBS = (
    *(HOTSPOTS, CHECK, COMPARE, UPGRADES, CATCHMENT, SPILLBACK),
    *(SWEEP, PERIODS, CORDON, FIT, SIMULATE),
)
