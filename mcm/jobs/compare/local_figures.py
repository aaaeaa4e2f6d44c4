"""What a scenario does close to home. A small one's effect is lost in the whole city's margin."""

from __future__ import annotations

import numpy as np

from ...base.arrays import BoolArray, FloatArray, sum_by
from ...base.tables import Table
from ...declarations.road_classes import CLASS_NUMBER
from ...model.solved import Solved
from ...network.network import Network
from ...network.values import junction_positions
from ...scenarios.change import Footprint
from ...solver.service import queued_hours
from .runs import Runs

_LARGEST_RESIDENTIAL = CLASS_NUMBER["residential"]
_ROUNDING_ERROR = 1e-9


def site_counts(hotspots: Table, network: Network) -> dict[str, int]:
    """Count the sites whose junctions get worse on the whole, and those that get better."""
    site = network.junctions.site[junction_positions(network.ids, hotspots["jid"])]
    matters = ~np.isin(hotspots["change"], ("same", "starved"))
    change = sum_by(site, hotspots.get("lost_more", hotspots["dq_change"]) * matters, 0)
    return {"worse_sites": int((change > 0).sum()), "better_sites": int((change < 0).sum())}


def residential_figures(runs: Runs) -> dict[str, float]:
    """Give the change in the vehicle-kilometres on residential streets, if there is a map."""
    if runs.after.network.shapes is None:
        return {}
    before, after = map(_residential_km, (runs.alike_before, runs.alike_after))
    is_rounding = abs(after - before) <= _ROUNDING_ERROR * before
    return {"residential_km_change": 0.0 if is_rounding else after - before}


def _residential_km(run: Solved) -> float:
    shapes = run.network.shapes
    if shapes is None:
        return 0.0
    metres = shapes.sum_by_link(shapes.piece_m * (shapes.road_class >= _LARGEST_RESIDENTIAL))
    return float(run.routes.free_flow.links @ metres) * run.period / 60_000


def own_figures(runs: Runs, footprint: Footprint) -> dict[str, float]:
    """Give the hours at the sites that the changes touch, and the flow on their streets."""
    today, network = runs.before.network, runs.after.network
    was_own = np.isin(np.arange(len(today.tails)), footprint.links)
    is_own = np.isin(network.links.original, footprint.links) | (network.links.original < 0)

    touched = [footprint.junctions]
    for one, links in ((today, was_own), (network, is_own)):
        touched += [one.tails[links], one.heads[links], one.links.drop[links]]
    junctions = np.concatenate(touched)
    site = network.junctions.site
    at_own_site = np.isin(site, site[junctions[junctions >= 0]])
    figures = {}
    if at_own_site.any():
        hours_before = _lost_hours(runs.before)
        figures["own_hours_before"] = float(hours_before @ at_own_site[: len(hours_before)])
        figures["own_hours_after"] = float(_lost_hours(runs.after) @ at_own_site)
    if was_own.any() or is_own.any():
        figures["own_flow_before"] = _mean_flow(runs.before, was_own)
        figures["own_flow_after"] = _mean_flow(runs.after, is_own)
    return figures


def _lost_hours(run: Solved) -> FloatArray:
    if run.case.has_turns:
        return run.junctions["lost_h"]
    return run.junctions["dq"] * queued_hours(1.0, run.period)


def _mean_flow(run: Solved, links: BoolArray) -> float:
    """Weigh the links by their lengths, or alike if they have none."""
    weight = np.nan_to_num(run.network.links.length_m, nan=1.0) * links
    return float(run.flows.links @ weight / weight.sum()) if weight.any() else 0.0
