"""The report's scenarios: their figures side by side, and a map of each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import rounded
from ..base.progress import Progress
from ..jobs.compare.comparison import Comparison
from ..jobs.compare.outcome import Outcome
from ..model.margins import with_margin
from ..network.network import Network
from ..network.values import junction_positions
from .change_map import change_map
from .templates import spelt

_NUMBERED_SITES = 6
_CAVEATS = {"stranded_trips": ", but strands trips", "priced_off_trips": ", with trips priced off"}


class _Site(NamedTuple):
    name: str
    change: str
    before: str
    after: str


def scenario_sections(comparison: Comparison, progress: Progress) -> list[dict[str, Any]]:
    """Give what scenarios.html shows of each."""
    sections = []
    for number, outcome in enumerate(comparison.outcomes):
        progress(number / len(comparison.outcomes), "Drawing the report")
        sections.append(_section(comparison.today.network, outcome))
    return sections


def _section(today: Network, outcome: Outcome) -> dict[str, Any]:
    summary = outcome.summary
    numbered = _most_changed_sites(outcome)
    hours = with_margin(summary["hours_change"], summary["hours_margin"])
    return {
        "name": outcome.name,
        "changes": [spelt(words) for words in outcome.words],
        "sentence": spelt(outcome.sentence),
        "verdict": outcome.verdict,
        "hours": f"+{hours}" if summary["hours_change"] > 0 else hours,
        "caveat": "".join(words for key, words in _CAVEATS.items() if summary.get(key)),
        "figures": {key: rounded(value) for key, value in summary.items()},
        "signed": {key: "+" * (value > 0) + rounded(value) for key, value in summary.items()},
        "notes": [spelt(message) for message in outcome.notes if not message.warning],
        "warnings": [spelt(message) for message in outcome.notes if message.warning],
        "sites": [_site(outcome, row) for row in numbered],
        "map": change_map(today, outcome, numbered) if today.shapes else "",
        "largest_change": rounded(abs(outcome.links.table["change"]).max()),
    }


def _most_changed_sites(outcome: Outcome) -> IntArray:
    """Give rows of the hotspots, which are in that order: the first of each site."""
    table = outcome.hotspots.table
    changed = np.flatnonzero(~np.isin(table["change"], ("same", "starved")))
    network = outcome.network
    site = network.junctions.site[junction_positions(network.ids, table["jid"][changed])]
    first_of_site = np.unique(site, return_index=True)[1]
    return changed[np.sort(first_of_site)[:_NUMBERED_SITES]]


def _site(outcome: Outcome, row: int) -> _Site:
    table = outcome.hotspots.table
    before = table.get("lost_today", table["dq_before"])[row]
    after = table.get("lost_after", table["dq_after"])[row]
    name = table["name"][row] or table["jid"][row]
    return _Site(name, table["change"][row], f"{before:,.1f}", f"{after:,.1f}")
