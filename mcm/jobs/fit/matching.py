"""Find the links that each site counts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.messages import Note, note, some, warning
from .counts import Counts
from .job import MATCH_DISTANCE
from .street_names import agree, site_words
from .streets import Streets

MATCHED = "matched"
_NO_COUNT, _NO_PLACE, _FAR = "no count", "no position", "no road near"
_OTHER_NAME, _OTHER_WAY = "no road of its name near", "no traffic in its direction"
_ALONG = 0.25  # The cosine of the largest angle between a road and a direction such as “north”.


@dataclass(frozen=True)
class Sites:
    """The matched counts."""

    row: IntArray  # Among all the counts.
    vehicles: FloatArray
    link: IntArray
    other: IntArray  # The second link of a count of both directions, or −1.
    half: BoolArray  # Whether it counts one of a street's two directions.
    road_class: IntArray
    street: IntArray
    gap_m: FloatArray

    def __getitem__(self, chosen: AnyArray) -> Sites:
        return replace(self, **{key: value[chosen] for key, value in vars(self).items()})

    def flows(self, links: FloatArray) -> FloatArray:
        """Give what each site would count. The links' flows are along the last axis."""
        return links[..., self.link] + links[..., self.other] * (self.other >= 0)


def match_counts(
    counts: Counts, streets: Streets, metres: float, notes: list[Note], tick: Callable[[], None]
) -> tuple[Sites, AnyArray]:
    """Give the matched sites, and each count's status."""
    status = np.full(len(counts.rows), MATCHED, dtype=object)
    status[np.isnan(counts.degrees).any(axis=1)] = _NO_PLACE
    status[np.isnan(counts.vehicles)] = _NO_COUNT
    spots = streets.plane.metres(np.nan_to_num(counts.degrees))
    near = {}
    for row in np.flatnonzero(status == MATCHED).tolist():
        tick()
        pieces, gaps = streets.near(spots[row], metres)
        if len(pieces):
            near[row] = pieces, gaps, _by_name(counts.street[row], pieces, gaps, streets)
        else:
            status[row] = _FAR
    by_name = 2 * sum(fits.any() for *_, fits in near.values()) >= len(near)
    if not by_name:
        template = "Most sites' names are not those of the roads, so each went to the nearest road."
        notes.append(warning(template))
    found = []
    for row, (pieces, gaps, named) in near.items():
        tick()
        fits = named | (not by_name)
        bearing = np.radians(counts.bearing[row])
        one_way = bool(np.isfinite(bearing))
        if one_way and fits.any():
            fits &= streets.heading[pieces] @ _heading(streets, counts, row, bearing) > _ALONG
            status[row] = MATCHED if fits.any() else _OTHER_WAY
        elif not fits.any():
            status[row] = _OTHER_NAME
        if fits.any():
            piece, other = pieces[fits][0], streets.opposite(pieces[fits][0], spots[row])
            half = one_way and other >= 0
            found.append((row, piece, -1 if half else other, half, gaps[fits][0]))
    *numbers, gap_m = np.array(found, dtype=float).reshape(-1, 5).T
    rows, piece, others, halves = (column.astype(np.intp) for column in numbers)
    link, road_class = streets.link[piece], streets.road_class[piece]
    _report(counts, status, metres, notes)
    street, vehicles = streets.street[link], counts.vehicles[rows]
    return Sites(rows, vehicles, link, others, halves > 0, road_class, street, gap_m), status


def site_names(counts: Counts) -> AnyArray:
    """Name each count, by its row if need be."""
    names = [name or f"row {row}" for name, row in zip(counts.street, counts.rows.tolist())]
    return np.array(names, dtype=object)


def _heading(streets: Streets, counts: Counts, row: int, bearing: float) -> FloatArray:
    """Turn a bearing into a direction on the flat map, whose north may be askew."""
    step = np.array([np.sin(bearing) / np.cos(np.radians(counts.degrees[row, 1])), np.cos(bearing)])
    here, ahead = streets.plane.metres(counts.degrees[row] + np.outer([0, 1e-5], step))
    return (ahead - here) / np.hypot(*(ahead - here))


def _by_name(name: str, pieces: IntArray, gaps: FloatArray, streets: Streets) -> BoolArray:
    """Mark the pieces with a site's name. Failing that, the nearest will do if it has no name."""
    words, names = site_words(name), streets.name[streets.link[pieces]]
    fits = np.isin(names, [x for x in set(names.tolist()) if agree(words, streets.words[x])])
    return fits if fits.any() else (names == 0) & (gaps == gaps[0])


def _report(counts: Counts, status: AnyArray, metres: float, notes: list[Note]) -> None:
    template = (
        "Matched {count:,} of {total:# count|# counts} to a road within {metres:g} m ({setting})."
    )
    matched = int((status == MATCHED).sum())
    notes.append(
        note(template, count=matched, total=len(status), metres=metres, setting=MATCH_DISTANCE)
    )
    names = site_names(counts)
    for reason in (_NO_COUNT, _NO_PLACE, _FAR, _OTHER_NAME, _OTHER_WAY):
        own = [f"“{name[:60]}”" for name in names[status == reason]]
        if own:
            template = "Left out {count:# site|# sites} with {reason}: {names}."
            notes.append(warning(template, count=len(own), reason=note(reason), names=some(own)))
