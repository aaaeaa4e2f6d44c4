"""Read counts of all the vehicles through junctions, and find the approaches that they count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray, max_by, sum_by
from ...base.messages import InputError, Note, note
from ...declarations.settings import SITE_DISTANCE
from ...files.sheets import TableSource, open_sheet
from ...network.network import Network, shapes_of
from . import statuses
from .count_fields import DAILY_NAMES, HOURLY_NAMES, Columns, open_counts
from .counts import Counts, read_counts
from .groups import first_rows, group_by
from .job import JUNCTION_COUNT_FIELD
from .matching import matching_notes
from .sites import Sites, counted_links
from .streets import Streets

_USUAL_NAMES = (*HOURLY_NAMES, *DAILY_NAMES, "vehicles", "volume", "count", "value")
_LONGEST_INNER_LINK = 2.5  # Times the site distance. A longer one leaves the site and comes back.
_ALL_APPROACHES = -1


def read_junction_counts(
    source: TableSource, field: str | None, columns: Columns, streets: Streets, notes: list[Note]
) -> Counts:
    """Read the counts as those on streets are read. They are hourly, unless named as daily."""
    source = open_counts(source)
    if field or not (columns.daily or columns.hourly):
        field = field or _usual_field(source)
        is_daily = field.strip().lower() in DAILY_NAMES
        columns = replace(
            columns, daily=field if is_daily else None, hourly=None if is_daily else field
        )
    return read_counts(source, columns, streets, notes, at_junctions=True)


def _usual_field(source: TableSource) -> str:
    sheet = open_sheet(source)
    headings = {heading for row in sheet.first_rows({}) for heading in row.headings}
    for name in _USUAL_NAMES:
        if name in headings:
            return name
    raise InputError(
        "It is not clear which field of {file} holds the vehicles through each junction.",
        cure="Name it with {setting}. The table starts with “{start}”.",
        file=sheet.name,
        setting=JUNCTION_COUNT_FIELD,
        start=sheet.start(400),
    )


def _entering_links(network: Network) -> BoolArray:
    """Mark the links that come to a site from outside it."""
    site = network.junctions.site
    longest_inner_m = _LONGEST_INNER_LINK * shapes_of(network).settings[SITE_DISTANCE]
    comes_back = network.links.length_m > longest_inner_m
    enters: BoolArray = (site[network.tails] != site[network.heads]) | comes_back
    return enters


def match_junction_counts(
    counts: Counts, streets: Streets, metres: float, notes: list[Note]
) -> tuple[Counts, Sites, AnyArray]:
    """Give each count the site of its nearest junction. One row stands for all of a site's."""
    network = streets.network
    junction_site = network.junctions.site
    approaches = np.flatnonzero(_entering_links(network))
    approach_site = junction_site[network.heads[approaches]]
    candidates = np.flatnonzero(np.isin(junction_site, approach_site))

    status = np.where(counts.left_out == "", statuses.MATCHED, counts.left_out)
    spots = streets.plane.metres(np.nan_to_num(counts.degrees))
    gap_m, nearest = cKDTree(streets.junctions[candidates]).query(spots)
    status[(status == statuses.MATCHED) & (gap_m > metres)] = statuses.NO_JUNCTION
    near_rows = np.flatnonzero(status == statuses.MATCHED)
    busiest_first = near_rows[np.argsort(-counts.vehicles[near_rows], kind="stable")]
    counted_sites, first, site_of_row = np.unique(
        junction_site[candidates[nearest[busiest_first]]], return_index=True, return_inverse=True
    )
    rows = busiest_first[first]
    vehicles = counts.vehicles.copy()
    vehicles[rows] = _site_totals(counts, busiest_first, site_of_row, len(rows))
    shared_rows = np.setdiff1d(near_rows, rows)
    status[shared_rows] = statuses.COMBINED
    if len(shared_rows):
        template = (
            "{count:# count shares|# counts share} a site with another: {names}. A site's "
            "directions are added up, and otherwise its largest count is taken."
        )
        notes.append(note(template, count=len(shared_rows), names=counts.some_names(shared_rows)))
    notes += matching_notes(counts, status, metres, note("a junction"))

    is_counted = np.isin(approach_site, counted_sites)
    link = approaches[is_counted]
    site = np.searchsorted(counted_sites, approach_site[is_counted])
    largest, crossing = _largest_and_crossing(streets, site, link, len(rows))
    sites = Sites(
        row=rows,
        vehicles=vehicles[rows],
        links=counted_links(site, link, len(rows), len(network.tails)),
        link=largest,
        half=np.zeros(len(rows), dtype=bool),
        road_class=streets.road_class[streets.middle[largest]],
        crossing_rank=streets.rank[crossing],
        street=streets.street[largest],
        gap_m=gap_m[rows],
    )
    return replace(counts, vehicles=vehicles, left_out=status), sites, status


def _site_totals(counts: Counts, rows: IntArray, site: IntArray, site_count: int) -> FloatArray:
    """Add up each site's directions, unless it has a larger count of them all."""
    if not site_count:
        return np.zeros(0)
    bearing = np.nan_to_num(counts.bearing[rows] % 360, nan=_ALL_APPROACHES)
    one_of_each = first_rows(group_by(site, bearing))
    directions = one_of_each[bearing[one_of_each] != _ALL_APPROACHES]
    vehicles = counts.vehicles[rows]
    of_directions = sum_by(site[directions], vehicles[directions], site_count)
    return np.maximum(of_directions, max_by(site, vehicles, site_count))


def _largest_and_crossing(
    streets: Streets, site: IntArray, link: IntArray, site_count: int
) -> tuple[IntArray, IntArray]:
    """Give each site's largest approach, and its third largest or else its smallest."""
    order = np.lexsort((streets.street[link], streets.rank[link], site))
    first = np.searchsorted(site[order], np.arange(site_count))
    last = first + np.bincount(site, minlength=site_count) - 1
    return link[order[first]], link[order[np.minimum(first + 2, last)]]
