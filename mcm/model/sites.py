"""The worst sites, saturated or not: the list that the panel, the map and the report share."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, max_by
from ..base.tables import Table, select
from ..files.map_layers import MapLayer
from ..geometry.plane import EARTH_RADIUS_M, on_globe
from ..network.network import Network, shapes_of
from ..network.rules import NO_CONTROL
from ..solver.service import queued_hours
from .layers import SITE_LEAD_KEYS, SITES
from .result import on_junctions
from .solved import Solved
from .tables import are_hotspots, site_leads

LEAST_SITES = 20
# The paper's model has no delay below capacity, so its levels A to D end at these saturations.
_LEVEL_ENDS = (0.6, 0.7, 0.8, 0.9)
_LEVELS = np.array(list("ABCDE"), dtype=object)


def worst_sites(solved: Solved) -> IntArray:
    """Give each site's leading junction, by rank: the first twenty, and all with a hotspot."""
    return _worst_sites(solved.network, solved.junctions)


def site_table(solved: Solved, leads: IntArray) -> Table:
    """Give the fields of the sites that some junctions lead."""
    return _site_table(solved.network, solved.junctions, solved.period, leads)


def site_layer(network: Network, junctions: Table, period: float) -> MapLayer:
    """Make the layer of the worst sites from the fields of every junction."""
    leads = _worst_sites(network, junctions)
    table = _site_table(network, junctions, period, leads)
    if network.shapes:
        table["apart_m"] = _metres_to_worse_site(network.shapes.degrees[leads])
    return on_junctions(SITES, network, table, leads)


def site_in_box(solved: Solved, middle: tuple[float, float], size: tuple[float, float]) -> str:
    """Give the site that is nearest to the middle of a box in the roads' CRS, or else no id."""
    offsets = np.abs(shapes_of(solved.network).xy - middle) / size
    distances = np.hypot(*offsets.T)
    nearest = int(distances.argmin())
    return str(solved.junctions["site"][nearest]) if distances[nearest] <= 0.5 else ""


def paper_levels(saturation: FloatArray, growth: FloatArray) -> AnyArray:
    """Give the levels of service in the paper's model."""
    return np.where(growth > 0, "F", _LEVELS[np.searchsorted(_LEVEL_ENDS, saturation)])


def controlled_junctions(network: Network, junctions: Table) -> IntArray:
    """Give each junction the one whose control stands for its site: the worst that has any."""
    site = network.junctions.site
    has_none = junctions["control"] == NO_CONTROL
    best_last = np.lexsort((junctions["rank"], -junctions["site_lead"], has_none))[::-1]
    of_site = np.zeros(len(site), dtype=np.intp)
    of_site[site[best_last]] = best_last
    controlled: IntArray = of_site[site]
    return controlled


def _worst_sites(network: Network, junctions: Table) -> IntArray:
    is_hotspot = are_hotspots(junctions)
    can_be_listed = network.junctions.reported & (is_hotspot | ~network.junctions.centroid)
    candidates = np.flatnonzero(can_be_listed)
    leads = candidates[site_leads(select(junctions, candidates))]
    is_among_first = np.arange(len(leads)) < LEAST_SITES
    listed: IntArray = leads[is_among_first | is_hotspot[leads]]
    return listed


def _site_table(network: Network, junctions: Table, period: float, leads: IntArray) -> Table:
    of_leads = select(junctions, leads)
    growth = of_leads["site_dq"]
    saturation = _worst_of_site(network, junctions["vc"])[leads]
    if "site_lost" in junctions:  # With turns.
        lost_hours = of_leads["site_lost"]
        level = _worst_of_site(network, junctions["los"])[leads]
        controlled = controlled_junctions(network, junctions)[leads]
        of_leads.update({key: junctions[key][controlled] for key in ("control", "control_by")})
    else:
        lost_hours = growth * queued_hours(1.0, period)
        level = paper_levels(saturation, growth)
    return {
        "site_rank": of_leads["site_rank"],
        "name": of_leads["name"],
        "site": of_leads["site"],
        "jid": of_leads["jid"],
        "site_lost": lost_hours,
        "site_dq": growth,
        "vc": saturation,
        "los": level,
        **{key: of_leads[key] for key in SITE_LEAD_KEYS if key in of_leads},
    }


def _metres_to_worse_site(degrees: FloatArray) -> FloatArray:
    """Measure from each of the first sites to the nearest before it. The others get NaN."""
    in_space_m = EARTH_RADIUS_M * on_globe(degrees[:LEAST_SITES])
    metres = np.full(len(degrees), np.nan)
    for row in range(1, len(in_space_m)):
        metres[row] = np.linalg.norm(in_space_m[:row] - in_space_m[row], axis=1).min()
    return metres


def _worst_of_site(network: Network, of_junctions: AnyArray) -> AnyArray:
    """Give each junction the largest number, or the last letter, of its site."""
    site = network.junctions.site
    values, places = np.unique(of_junctions, return_inverse=True)
    worst_place = max_by(site, places * network.junctions.reported, len(site))
    worst: AnyArray = values[worst_place[site].astype(np.intp)]
    return worst
