"""Tell the user which bans and controls the junction model used, and which it assumed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import BoolArray
from ..base.messages import Note, minor_warning, note, some, warning
from ..capacity.movements import EITHER_SIDE
from ..declarations.settings import CONTROLS, DRIVING_SIDE, TURNS
from ..network.network import Network, shapes_of
from ..network.rules import (
    ALL_WAY_STOP,
    GIVE_WAY,
    MERGE,
    ROUNDABOUT,
    SIGNALS,
    StreetRules,
    UnusedBan,
)
from .controls import BY_GUESS, Controls
from .placing import LinkBan

_CONTROL_WORDS = {
    SIGNALS: "{count:,} with signals",
    GIVE_WAY: "{count:,} where some give way",
    ALL_WAY_STOP: "{count:# all-way stop|# all-way stops}",
    ROUNDABOUT: "{count:# roundabout|# roundabouts}",
    MERGE: "{count:# merge|# merges}",
}


def ban_notes(
    of_user: StreetRules, used: Sequence[LinkBan], unused: Sequence[UnusedBan], barrier_count: int
) -> Iterator[Note]:
    """Count the bans by their names, as one may stand for several turns."""
    used_names = {ban.name for ban in used}
    reasons = {ban.name: ban.reason for ban in unused if ban.name not in used_names}
    if not (used_names or reasons):
        yield note("The data has no turn bans. Give any in {setting}.", setting=TURNS)
    else:
        counted = [
            note("{count:,} {reason}", count=count, reason=note(reason))
            for reason, count in Counter(reasons.values()).most_common()
        ]
        yield note(
            "Used {count:# turn ban|# turn bans}.{others}",
            count=len(used_names),
            others=note(" Not used: {counted}.", counted=counted) if counted else "",
        )

    users_names = [ban.name for ban in of_user.unused_bans] + [ban.name for ban in of_user.bans]
    lost = [
        note("{name} ({reason})", name=name, reason=note(reasons[name]))
        for name in dict.fromkeys(users_names)
        if name in reasons
    ]
    if lost:
        yield warning("These of {setting} ban nothing: {bans}.", setting=TURNS, bans=some(lost))
    if barrier_count:
        template = "No trip passes {count:# bollard or closed gate|# bollards and closed gates}."
        yield note(template, count=barrier_count)


def cut_off_notes(network: Network, is_cut_off: BoolArray) -> Iterator[Note]:
    """Name the junctions to or from which no legal route leads."""
    junctions = np.flatnonzero(is_cut_off).tolist()
    if junctions:
        names = network.junctions.name
        places = [f"{names[row]} {network.ids[row]}".strip() for row in junctions]
        # The trips that this strands have a warning of their own.
        yield minor_warning(
            "Turn bans and barriers cut off {count:# junction|# junctions}, one way or both: "
            "{places}.",
            count=len(junctions),
            places=some(places),
        )


def control_notes(network: Network, controls: Controls) -> Iterator[Note]:
    """Count the sites of each control, and say what was assumed."""
    site = network.junctions.site

    def site_count(marked: BoolArray) -> int:
        return len(np.unique(site[marked]))

    counts = {kind: site_count(controls.kind == kind) for kind in _CONTROL_WORDS}
    counted = [note(_CONTROL_WORDS[kind], count=count) for kind, count in counts.items() if count]
    if counted:
        yield note("Sites by their control: {counted}.", counted=counted)
    guessed_count = site_count(controls.source == BY_GUESS)
    if guessed_count:
        yield note(
            "Signals were guessed at {count:# site|# sites}, from the classes, arms and lanes of "
            "the roads (the field “control_by”). Give the real ones in {setting}.",
            count=guessed_count,
            setting=CONTROLS,
        )
    if counts[SIGNALS]:
        yield note(
            "Signal timings are assumed to suit the flows, except where {setting} gives them.",
            setting=CONTROLS,
        )
    if shapes_of(network).driving_side == EITHER_SIDE:
        yield note(
            "The roads do not show the driving side, so traffic keeps to the right. If not, set "
            "{setting}.",
            setting=DRIVING_SIDE,
        )
