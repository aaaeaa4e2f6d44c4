"""Warn of counts that their roads can hardly have."""

from __future__ import annotations

import numpy as np

from ...base.messages import Note, warning
from ...network.network import shapes_of
from .counts import Counts
from .job import DAILY_FIELD, HOURLY_FIELD
from .scores import on_main_roads
from .sites import Sites
from .streets import Streets

_FEWEST_AN_HOUR = 5  # On a main road, or at the median site.
_MOST_CAPACITIES = 4  # Lanes are often a guess, so a count may well be twice their capacity.


def plausibility_notes(counts: Counts, sites: Sites, streets: Streets) -> list[Note]:
    """Name the sites with far too few vehicles or far too many. They stay in the fit."""
    too_few = sites.vehicles < _FEWEST_AN_HOUR
    if too_few.mean() < 0.5:
        too_few &= on_main_roads(sites)
    shapes = shapes_of(streets.network)
    link_capacity = np.maximum.reduceat(shapes.capacity, shapes.vertex_start[:-1])
    too_many = sites.vehicles > _MOST_CAPACITIES * sites.flows(link_capacity)

    notes = []
    if too_few.any():
        template = (
            "{count:# site has|# sites have} under {limit} vehicles an hour, which is very few "
            "for the road: {sites}. Check that no mark of thousands was read as a decimal one, "
            "as in 14.2 for 14,200, and that the counts are not hourly ({setting})."
        )
        named = counts.some_names(sites.row[too_few])
        values = {"count": int(too_few.sum()), "limit": _FEWEST_AN_HOUR, "sites": named}
        notes.append(warning(template, setting=HOURLY_FIELD, **values))
    if too_many.any():
        template = (
            "{count:# site has|# sites have} over {times} times what the road's lanes can carry "
            "in an hour: {sites}. Check that the counts are not daily ({setting}) or a code such "
            "as 99999, and that each site is on the right road."
        )
        named = counts.some_names(sites.row[too_many])
        values = {"count": int(too_many.sum()), "times": _MOST_CAPACITIES, "sites": named}
        notes.append(warning(template, setting=DAILY_FIELD, **values))
    return notes
