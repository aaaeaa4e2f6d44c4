"""The sites that the report lists."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, IntArray, max_by
from ..base.tables import Table, select
from ..junctions.controls import BY_GUESS
from ..model.solved import Solved
from ..model.tables import site_leads

TOP_SITES = 20


def ranked_leads(today: Solved) -> IntArray:
    """Give a junction for each site, in order of rank: those with a hotspot, or with time lost."""
    junctions = today.hotspots
    if today.case.has_turns:
        loses_time = today.junctions["site_lost"] > 0
        junctions = np.flatnonzero(today.network.junctions.reported & loses_time)
    return junctions[site_leads(select(today.junctions, junctions))]


def top_sites(today: Solved) -> Table:
    """Give a row for each of the worst sites."""
    leads = ranked_leads(today)[:TOP_SITES]
    sites = select(today.junctions, leads)
    if today.case.has_turns:
        sites["vc"] = _worst_of_site(today, "vc")[leads]
        sites["los"] = _worst_of_site(today, "los")[leads]
        sites["control"] = _control_words(sites)
    if "outcome" in sites:
        sites["outcome"] = _outcome_words(sites)
    return sites


def _worst_of_site(today: Solved, key: str) -> AnyArray:
    """Give each junction the largest number, or the last letter, of its site."""
    junctions = today.network.junctions
    values, places = np.unique(today.junctions[key], return_inverse=True)
    worst_place = max_by(junctions.site, places * junctions.reported, len(places))
    worst: AnyArray = values[worst_place[junctions.site].astype(np.intp)]
    return worst


def _control_words(sites: Table) -> AnyArray:
    words = [
        control.replace("_", " ") + (" (guessed)" if source == BY_GUESS else "")
        for control, source in zip(sites["control"], sites["control_by"])
    ]
    return np.array(words, dtype=object)


def _outcome_words(sites: Table) -> AnyArray:
    """Say what is left of an avoidable queue, as its junction is still listed."""
    what_is_left = np.where(sites["dq"] > 0, "much smaller", "gone")
    return np.where(sites["outcome"] == "avoidable", what_is_left, sites["outcome"])
