"""Read the files of counts, and match them to the roads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import AnyArray
from ...base.messages import InputError, Note
from ...files.sheets import TableSource
from .count_checks import plausibility_notes
from .count_fields import Columns
from .count_lines import on_their_roads
from .counts import Counts, read_counts
from .job import JUNCTION_COUNT_FIELD, JUNCTION_COUNTS, MATCH_DISTANCE, TRAFFIC_COUNTS
from .junction_counts import match_junction_counts, read_junction_counts
from .matching import match_counts
from .sites import Sites
from .streets import Streets

_FEWEST_STREETS = 3


@dataclass(frozen=True)
class Sources:
    """The counts that the user gives, and how to read and match them."""

    on_streets: TableSource | None
    columns: Columns
    at_junctions: TableSource | None
    junction_field: str | None
    match_distance: float

    def __post_init__(self) -> None:
        if self.on_streets is None and self.at_junctions is None:
            raise InputError(
                "{setting} is required, or else {other}.",
                cure=TRAFFIC_COUNTS.help,
                setting=TRAFFIC_COUNTS,
                other=JUNCTION_COUNTS,
            )
        if self.junction_field and self.at_junctions is None:
            raise InputError(
                "{setting} is set, and {partner} is not.",
                cure="Set both, or neither.",
                setting=JUNCTION_COUNT_FIELD,
                partner=JUNCTION_COUNTS,
            )


class Matched(NamedTuple):
    """One file of counts on the roads."""

    kind: str  # “street” or “junction”.
    counts: Counts
    sites: Sites
    status: AnyArray  # Of each count.


def read_and_match(
    sources: Sources, streets: Streets, notes: list[Note], check_cancelled: Callable[[], None]
) -> list[Matched]:
    """Give the counts on streets, and then those at junctions."""
    metres = sources.match_distance
    columns = sources.columns
    files = []
    if sources.on_streets is not None:
        counts = read_counts(sources.on_streets, columns, streets, notes)
        counts = on_their_roads(counts, streets, metres, check_cancelled)
        sites, status = match_counts(counts, streets, metres, notes, check_cancelled)
        files.append(Matched("street", counts, sites, status))
        # The fields that the user names are those of this file.
        columns = Columns(hour=columns.hour, peak_share=columns.peak_share)
    if sources.at_junctions is not None:
        field = sources.junction_field
        counts = read_junction_counts(sources.at_junctions, field, columns, streets, notes)
        files.append(Matched("junction", *match_junction_counts(counts, streets, metres, notes)))

    _check_enough_streets(files, notes)
    for file in files:
        if len(file.sites.row):
            notes += plausibility_notes(file.counts, file.sites, streets)
    return files


def source_names(files: list[Matched]) -> str:
    """Name the files."""
    return ", ".join(file.counts.source for file in files)


def _check_enough_streets(files: list[Matched], notes: list[Note]) -> None:
    sites = Sites.joined([file.sites for file in files])
    street_count = len(np.unique(sites.street[sites.vehicles > 0]))
    if street_count < _FEWEST_STREETS:
        on_sites_left_out = [note for note in notes if "names" in note.values]
        raise InputError(
            "{file} has traffic on {streets:# street|# streets} of the network, and a fit needs "
            "{fewest}, so that some can be held out. {notes}",
            cure="Check that the counts and the roads cover the same place, that longitude and "
            "latitude are not swapped, and {setting}.",
            file=source_names(files),
            streets=street_count,
            fewest=_FEWEST_STREETS,
            notes=on_sites_left_out,
            setting=MATCH_DISTANCE,
        )
