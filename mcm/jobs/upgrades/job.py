"""The settings, layers and figures of a ranking of upgrades."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import FIGURE, JUNCTION_FIELD, PLACE_FIELDS, TURN_MODEL_FIELDS
from ...declarations.groups import PLANNING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.options import Count, LayerInput, Number, Switch, Text
from ...declarations.settings import EXTRA_TIME, JUNCTION_MODEL, STUCK
from .style import chosen_rings, move_arrows, savings

USUAL_ADD = 300.0
ADD = Number(
    "add",
    "Capacity that an upgrade adds",
    unit="veh/h",
    above=0,
    help="At each junction of a site. If empty, 300. With turns it is added on each approach, and "
    "if it is empty, real measures are tried instead.",
)
MEASURE_SITES = Count(
    "measure_sites",
    "Sites at which to try measures",
    default=10,
    least=1,
    help="With turns: those that lose most time.",
)
BUDGET = Number(
    "budget",
    "Budget",
    least=0,
    help="In the unit of the costs. With no costs, a number of sites. If empty, it is enough for "
    "five sites of the median cost.",
)
COSTS = LayerInput(
    "costs",
    "Costs",
    help="A table of jid and cost. A site costs the sum of its listed junctions, or else the "
    "median.",
    geometry=(),
)
LOCKED = Text(
    "locked",
    "Sites that cannot be changed",
    help="The `jid` or `name` of a junction of each, separated by semicolons.",
)
RECHECK = Switch(
    "recheck",
    "Check the chosen set with re-routing",
    default=False,
    help="It takes two more runs, in which drivers avoid queues.",
)
SITE_SAVED = Field(
    "site_saved", float, "Saved by upgrading the site", "veh·h", "All its junctions.", 1
)
MOVED_HOURS = Field(
    "moves_h", float, "Lost time that moves", "veh·h", "With turns: the gain in `lost_h` there.", 1
)
MEASURE = Field("measure", str, "Measure", "", "In words. A site shows its best.")
KIND = Field(
    "kind", str, "Kind of measure", "", "`signals`, `roundabout`, `lane`, `exit_lane` or `ban`."
)
OWN_SAVED = Field(
    "own_saved", float, "Saved at the site itself", "veh·h", "The fall in its `site_lost`.", 1
)
UPGRADES = Layer(
    "hotspots",
    "Upgrades",
    "Point",
    (
        *PLACE_FIELDS,
        Field("rank", int, "Rank of the site", "", "By `site_saved`."),
        Field(
            "saved_h",
            float,
            "Saved by upgrading the junction",
            "veh·h",
            "It alone; for a measure, its whole site. Negative if it harms.",
            1,
        ),
        SITE_SAVED,
        *(JUNCTION_FIELD[key] for key in ("dq", "site", "site_dq", "site_lead")),
        Field("cost", float, "Cost of the site", "", "Empty if it cannot be changed.", 1),
        Field("chosen", int, "Chosen", "", "Its site's turn in the set for the budget, or 0."),
        Field(
            "moves_to",
            str,
            "Queue moves to",
            "",
            "The junction that gains most queue, or `lost_h`.",
        ),
        Field("moves_name", str, "Its streets", "", "That junction's name."),
        Field("moves_dq", float, "Queue that moves there", "veh/h", "When the site is upgraded."),
        Field("margin_h", float, "Margin for the junction", "veh·h", "Of `saved_h`.", 2),
        Field("site_marg", float, "Margin for the site", "veh·h", "Of `site_saved`.", 2),
        Field("effect", str, "Effect", "", "`saves time`, `costs time` or `no measurable change`."),
    ),
    "Each hotspot. With turns, also the leading junction of each other site that was tried.",
    (MEASURE, KIND, OWN_SAVED, *TURN_MODEL_FIELDS, MOVED_HOURS),
    style=savings,
)
CHOSEN = Layer(
    "chosen",
    "Chosen for the budget",
    "Point",
    (
        *PLACE_FIELDS,
        Field("chosen", int, "Order", "", "In the order of choosing."),
        Field("cost", float, "Cost", "", "Of the site.", 1),
        Field("step_saved", float, "Saved", "veh·h", "Beside the sites chosen before it.", 1),
        Field("step_marg", float, "Margin", "veh·h", "Of that.", 2),
    ),
    "The set's sites. Some may be hotspots only once others are upgraded.",
    (MEASURE, KIND, OWN_SAVED),
    style=chosen_rings,
)
MOVED = Field("moves_dq", float, "Queue that moves", "veh/h", "The gain in Δq at its end.")
MOVES = Layer(
    "moves",
    "Where queues move",
    "LineString",
    (
        Field("from_jid", str, "Upgraded site", "", "Its leading junction."),
        Field("to_jid", str, "Junction that gains", "", "One of the three that gain most."),
        replace(JUNCTION_FIELD["name"], help="Of that junction."),
        Field("rank", int, "Rank of the site", "", "As in the upgrades."),
        MOVED,
    ),
    "A straight line from each site to where its queue goes if it alone is upgraded.",
    (MOVED_HOURS,),
    style=move_arrows,
)
MEASURES = Layer(
    "measures",
    "Measures tried",
    "None",
    (
        *PLACE_FIELDS,
        KIND,
        MEASURE,
        Field("path", str, "Its link or turn", "", "The ids of the junctions along it."),
        Field("screened_h", float, "Saved on today's routes", "veh·h", "In the whole network.", 1),
        Field("rerouted", int, "Re-routed", "", "1 if it was then solved with re-routing."),
        Field("saved_h", float, "Saved", "veh·h", "Empty if it was screened out.", 1),
        Field("margin_h", float, "Margin", "veh·h", "Of that.", 2),
        OWN_SAVED,
        Field("effect", str, "Effect", "", "As for a site, or `screened out` or `strands trips`."),
    ),
    "With turns and no `ADD`: every measure that was tried, with the best first.",
    needs=(JUNCTION_MODEL, "turns"),
)
UPGRADE_FIGURES = (
    Field("saved_hours", float, "Saved by the chosen set", "veh·h", "By solving with all of it."),
    Field("saved_margin", float, "Margin of that", "veh·h", "It is 0 on exact fixed routes."),
    Field("completed_gain", float, "More trips completed", "veh/h", "Likewise."),
    Field("spent", float, "Spent", "", "Of the budget."),
    Field("chosen_count", int, "Chosen sites", "", "Their number."),
    Field(
        "largest_saved_hours", float, "Saved at the largest queues", "veh·h", "For the same budget."
    ),
    Field("harmful_count", int, "Harmful upgrades", "", "Sites whose upgrade alone costs time."),
    Field("rerouted_saved_hours", float, "Saved with re-routing", "veh·h", "With `RECHECK`."),
    Field("rerouted_saved_margin", float, "Margin with re-routing", "veh·h", "Likewise."),
    *(FIGURE[key] for key in ("queued_hours", "hotspot_count")),
)

JOB = Job(
    key="upgrades",
    command="upgrades",
    title="What to fix first? Rank upgrades",
    topic=PLANNING,
    plain=(MEASURE_SITES, ADD, BUDGET, COSTS, EXTRA_TIME, STUCK),
    help=(
        "Adds capacity at each hotspot's site in turn, and solves again. Sites are ranked by the "
        "hours that are really saved, since a queue often only moves downstream.",
        "It also chooses a set of sites for a budget, and says what that gains over taking the "
        "largest queues.",
        "With turns, it tries real measures at the sites that lose most time: signals, a "
        "roundabout, one more lane and a banned turn. If a capacity to add is set, it adds that on "
        "each of their approaches instead.",
    ),
    settings=(ADD, BUDGET, COSTS, LOCKED, RECHECK, MEASURE_SITES),
    layers=(UPGRADES, CHOSEN, MOVES, MEASURES),
    default_layers=3,
    figures=UPGRADE_FIGURES,
)
