"""What the report shows of the worst sites: their tables, and a page for each of the first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import AnyArray, IntArray
from ..base.progress import Progress
from ..base.tables import Table
from ..junctions.controls import BY_GUESS
from ..model.sites import site_table
from ..model.solved import Solved
from .best_measure import BestMeasure, best_measures
from .diagram import diagram
from .site_card import SiteCard, site_card
from .site_maps import close_up

_SCREENING_SHARE = 0.5  # Of the progress bar.


class SitePage(NamedTuple):
    """One site's page."""

    card: SiteCard
    measure: BestMeasure
    diagram: str
    close_up: str  # Empty if the network has no geometry.


def site_pages(
    today: Solved, leads: IntArray, measures: Table | None, progress: Progress
) -> list[SitePage]:
    """Describe the sites that some junctions lead."""
    sites = today.junctions["site"][leads]
    best = best_measures(today, sites, progress.part(0.0, _SCREENING_SHARE), measures)
    drawing = progress.part(_SCREENING_SHARE, 1.0)
    pages = []
    for number, (site, measure) in enumerate(zip(sites, best)):
        drawing(number / len(sites), "Drawing the report")
        card = site_card(today, site)
        streets = close_up(today, card) if today.network.shapes else ""
        pages.append(SitePage(card, measure, diagram(card), streets))
    return pages


def sites_in_words(today: Solved, leads: IntArray) -> Table:
    """Give the fields of some sites, with those that are codes put into words."""
    sites = site_table(today, leads)
    if "control" in sites:
        sites["control"] = _control_words(sites)
    if "outcome" in sites:
        sites["outcome"] = _outcome_words(sites)
    return sites


def _control_words(sites: Table) -> AnyArray:
    words = [
        control.replace("_", " ") + (" (guessed)" if source == BY_GUESS else "")
        for control, source in zip(sites["control"], sites["control_by"])
    ]
    return np.array(words, dtype=object)


def _outcome_words(sites: Table) -> AnyArray:
    """Say what is left of an avoidable queue, as its site is still listed."""
    what_is_left = np.where(sites["site_dq"] > 0, "much smaller", "gone")
    return np.where(sites["outcome"] == "avoidable", what_is_left, sites["outcome"])
