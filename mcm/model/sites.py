"""The worst sites, saturated or not: the list that the panel, the map and the report share."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, IntArray, max_by
from ..base.tables import Table, select
from ..solver.service import queued_hours
from .layers import SITE_LEAD_KEYS
from .solved import Solved
from .tables import site_leads

LEAST_SITES = 20
# The paper's model has no delay below capacity, so its levels A to E end at these saturations.
_LEVEL_ENDS = (0.6, 0.7, 0.8, 0.9)
_LEVELS = np.array(list("ABCDE"), dtype=object)


def worst_sites(solved: Solved) -> IntArray:
    """Give each site's leading junction, by rank: the first twenty, and all with a hotspot."""
    places = solved.network.junctions
    is_real = places.reported & ~places.centroid
    is_real[solved.hotspots] = True
    candidates = np.flatnonzero(is_real)
    leads = candidates[site_leads(select(solved.junctions, candidates))]
    is_among_first = np.arange(len(leads)) < LEAST_SITES
    listed: IntArray = leads[is_among_first | np.isin(leads, solved.hotspots)]
    return listed


def site_table(solved: Solved, leads: IntArray) -> Table:
    """Give the fields of the sites that some junctions lead."""
    junctions = select(solved.junctions, leads)
    growth = junctions["site_dq"]
    saturation = _worst_of_site(solved, "vc")[leads]
    if solved.case.has_turns:
        lost_hours = junctions["site_lost"]
        level = _worst_of_site(solved, "los")[leads]
    else:
        lost_hours = growth * queued_hours(1.0, solved.period)
        level = np.where(growth > 0, "F", _LEVELS[np.searchsorted(_LEVEL_ENDS, saturation)])
    return {
        "site_rank": junctions["site_rank"],
        "name": junctions["name"],
        "site": junctions["site"],
        "jid": junctions["jid"],
        "site_lost": lost_hours,
        "site_dq": growth,
        "vc": saturation,
        "los": level,
        **{key: junctions[key] for key in SITE_LEAD_KEYS if key in junctions},
    }


def _worst_of_site(solved: Solved, key: str) -> AnyArray:
    """Give each junction the largest number, or the last letter, of its site."""
    junctions = solved.network.junctions
    values, places = np.unique(solved.junctions[key], return_inverse=True)
    worst_place = max_by(junctions.site, places * junctions.reported, len(junctions.site))
    worst: AnyArray = values[worst_place[junctions.site].astype(np.intp)]
    return worst
