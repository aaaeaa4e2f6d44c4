"""What re-routing did to the hotspots of the fixed routes: which persist, and which are avoided."""

from __future__ import annotations

from typing import Any

from ..base.arrays import FloatArray, IntArray
from ..base.tables import Table, blanks, largest_first
from ..network.network import Network
from ..routing.interface import Flows
from ..solver.rerouting import Equilibrium

# Some queue must stay for a detour to be worth its time, so a small rest counts as avoided.
_PERSISTING_SHARE = 0.25


def avoidance_fields(fixed_growth: FloatArray, junctions: Table) -> Table:
    """Give each junction's Δq on fixed routes, and what became of it."""
    growth = junctions["dq"]
    was_hotspot = fixed_growth > 0
    outcome = blanks(len(growth))
    outcome[growth > 0] = "new"
    outcome[was_hotspot] = "avoidable"
    outcome[was_hotspot & (growth >= _PERSISTING_SHARE * fixed_growth)] = "persists"
    return {"fixed_dq": fixed_growth, "outcome": outcome}


def fixed_hotspot_rows(network: Network, junctions: Table) -> IntArray:
    """Give the reported hotspots of the fixed routes, the largest first."""
    return largest_first(junctions["fixed_dq"] * network.junctions.reported)


def avoidance_figures(
    equilibrium: Equilibrium, fixed_flows: Flows, network: Network, junctions: Table
) -> dict[str, Any]:
    """Give the figures of a run with re-routing."""
    outcome = junctions["outcome"][network.junctions.reported]
    routed_trips = fixed_flows.starting.sum()
    return {
        "gap": equilibrium.gap,
        "rounds": equilibrium.rounds,
        "stuck_moved": equilibrium.moved,
        "fixed_stuck": float(100 * junctions["fixed_dq"].sum() / routed_trips),
        "persisting_count": int((outcome == "persists").sum()),
        "avoidable_count": int((outcome == "avoidable").sum()),
    }
