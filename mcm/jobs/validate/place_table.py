"""What became of each observed place: whether it was matched, and whether the model agrees."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...base.messages import InputError, Note, note, some, warning
from ...base.tables import Table, blanks
from ...network.network import Network
from .job import OBSERVED_FIELD, PLACE_DISTANCE
from .observations import Observations
from .places import Places
from .scoring import percentiles, worst_tenth
from .style import BOTH_BAD, BOTH_FINE, FALSE_ALARM, MISSED, UNMATCHED

_FEWEST_OBSERVATIONS = 5
_USUAL_UNMATCHED_SHARE = 0.2  # Real data has places that the roads lack, such as driveways.


def check_coverage(
    observed: Observations, places: Places, distance_m: float, notes: list[Note]
) -> dict[str, Any]:
    """Count what was matched, name the rest, and refuse too little to rank."""
    scored = np.unique(places.feature[places.matched])
    unmatched = np.setdiff1d(places.feature, scored)
    if len(scored) < _FEWEST_OBSERVATIONS:
        raise InputError(
            "“{layer}” has {count:# observation|# observations} within {distance:g} m of a "
            "junction, and at least {fewest} are needed.",
            cure="Check its CRS and that it covers the roads and any study area, or raise "
            "{setting}.",
            layer=observed.layer.name,
            count=len(scored),
            distance=distance_m,
            fewest=_FEWEST_OBSERVATIONS,
            setting=PLACE_DISTANCE,
        )
    if not np.ptp(observed.badness[scored]):
        raise InputError(
            "By “{field}”, all places are equally bad, so there is nothing to rank.",
            cure="Set {setting} to another field.",
            field=observed.field,
            setting=OBSERVED_FIELD,
        )
    place_count = int(places.matched.sum())
    template = "Scored {places:,} places, from {count:,} observations."
    notes.append(note(template, places=place_count, count=len(scored)))
    if len(unmatched):
        template = (
            "Left out {count:# observation|# observations} with no junction within {distance:g} m "
            "({setting}): {ids}."
        )
        are_many = len(unmatched) > _USUAL_UNMATCHED_SHARE * (len(scored) + len(unmatched))
        say = warning if are_many else note
        ids = some(np.asarray(observed.layer.ids)[unmatched].tolist())
        count = len(unmatched)
        notes.append(
            say(template, count=count, distance=distance_m, setting=PLACE_DISTANCE, ids=ids)
        )
    return {
        "place_count": place_count,
        "observation_count": len(scored),
        "unmatched_count": len(unmatched),
    }


def place_table(
    network: Network, observed: Observations, places: Places, model: FloatArray
) -> Table:
    """Give each place its two percentiles and its verdict."""
    matched = places.matched
    badness = observed.badness[places.feature[matched]]
    verdict = np.full(len(matched), UNMATCHED, dtype=object)
    is_bad, is_alarm = worst_tenth(badness), worst_tenth(model[matched])
    verdict[matched] = np.select(
        [is_bad & is_alarm, is_bad, is_alarm], [BOTH_BAD, MISSED, FALSE_ALARM], BOTH_FINE
    ).tolist()
    name = blanks(len(matched))
    name[matched] = network.junctions.name[places.nearest[matched]]
    return {
        "name": name,
        "row": np.asarray(observed.layer.ids)[places.feature],
        "verdict": verdict,
        "observed": observed.value[places.feature],
        "model": model,
        "obs_pct": _only_at(matched, percentiles(badness)),
        "model_pct": _only_at(matched, percentiles(model[matched])),
    }


def _only_at(matched: BoolArray, values: FloatArray) -> FloatArray:
    column = np.full(len(matched), np.nan)
    column[matched] = values
    return column
