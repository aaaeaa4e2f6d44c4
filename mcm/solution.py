"""The result of a run: its tables, its figures and what to tell the user."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import AnyArray, FloatArray, IntArray
from .io.results import write_solution
from .messages import Note, note, warning
from .network import Network
from .solver.congestion import Solver, State

Table = dict[str, AnyArray]

_HOTSPOT_SHARE = 1e-6  # Of capacity: a smaller Δq is rounding error.


@dataclass(frozen=True)
class Totals:
    """An hour of demand."""

    wanted: float
    routed: float
    hours: float  # Of running, in free flow.

    def plus(self, other: Totals, scale: float) -> Totals:
        """Add a multiple of other demand."""
        pairs = zip(vars(self).values(), vars(other).values())
        return Totals(*(own + scale * more for own, more in pairs))


class Solution:
    """Where queues grow at one demand level. docs/reference.md lists the fields.

    Attributes
    ----------
    hotspots, junctions, links
        Tables, as mappings from field names to arrays. Hotspots are in order of rank;
        junctions and links are in the network's order.
    summary
        The run's figures, such as `stuck`, `extra_time` and `residual`.
    notes
        What was assumed, dropped and found. `str(note)` gives the text. The last one sums up
        the run in a sentence.
    network
        The network that was solved.
    """

    def __init__(
        self,
        network: Network,
        solver: Solver,
        state: State,
        *,
        totals: Totals,
        onset_trips: float,
        period: float,
        assumptions: Sequence[Note],
        notes: Sequence[Note],
    ) -> None:
        self.network = network
        self.junctions = _junction_table(network, state, solver.capacity, period)
        self.links = _link_table(network, state.flows.links)
        count = int(np.count_nonzero(self.junctions["dq"]))
        self._hotspot_rows: IntArray = np.argsort(self.junctions["rank"])[:count]
        self.hotspots = {key: values[self._hotspot_rows] for key, values in self.junctions.items()}

        hours, queue_growth = period / 60, float(self.hotspots["dq"].sum())
        running, queued = hours * totals.hours, queue_growth * hours**2 / 2
        stranded = totals.wanted - totals.routed
        self.summary: dict[str, Any] = {
            "stuck": 100 * queue_growth / totals.routed,
            "extra_time": 100 * queued / running,
            "trips": totals.wanted,
            "onset_trips": onset_trips,
            "stranded_trips": stranded if stranded > 1e-11 * totals.wanted else 0.0,
            "running_hours": running,
            "queued_hours": queued,
            "hotspot_count": count,
            "junction_count": len(network.ids),
            "link_count": len(network.tails),
            "residual": state.residual,
        }
        self.notes = (*notes, *self._findings(assumptions, solver.first_to_saturate, period))

    def __repr__(self) -> str:
        return f"<Solution: {self.notes[-1]}>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the result. A file is replaced only once the new one is whole.

        Parameters
        ----------
        path
            A .gpkg gets the styled layers hotspots, junctions and links, and needs a network
            from roads. A .csv gets the table of junctions.
        """
        write_solution(self, Path(path))

    def _findings(self, assumptions: Sequence[Note], first: int, period: float) -> list[Note]:
        summary = self.summary
        notes = [note("Solved to a residual of {residual:.0e}.", residual=summary["residual"])]
        if summary["stranded_trips"]:
            template = "{trips} trips an hour have no route, and load nothing."
            notes.append(warning(template, trips=_rounded(summary["stranded_trips"])))
        if summary["hotspot_count"]:
            first = self._hotspot_rows[0]
            found = "there {count:is one hotspot, at|are # hotspots, led by} {place} (+{dq} veh/h)"
        else:
            found = (
                "there is no hotspot, as congestion sets in at {onset} trips an hour, at {place}"
            )
        finding = note(
            found,
            count=summary["hotspot_count"],
            place=self.junctions["name"][first] or self.junctions["jid"][first],
            dq=_rounded(self.junctions["dq"][first]),
            onset=_rounded(summary["onset_trips"]),
        )
        sentence = note(
            "With {demand} ({level}), {capacity} and fixed fastest routes, {finding}: "
            "{stuck:.1f}% of {trips} trips an hour get stuck, which over {period:g} minutes "
            "is {extra_time:,.0f}% extra travel time.",
            **dict(zip(("demand", "level", "capacity"), assumptions)),
            finding=finding,
            stuck=summary["stuck"],
            trips=_rounded(summary["trips"]),
            period=period,
            extra_time=summary["extra_time"],
        )
        return [*notes, sentence]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _junction_table(network: Network, state: State, capacity: FloatArray, period: float) -> Table:
    inflow = state.flows.inflow
    load = inflow / capacity
    growth = np.where(load > 1 + _HOTSPOT_SHARE, inflow - capacity, 0.0)
    # Rounded, so that equal junctions keep the network's order.
    order = np.lexsort((-load.round(7), -(growth / inflow.max()).round(8), growth == 0))
    return {
        "jid": network.ids.copy(),
        "name": network._map.junction_name.copy() if network._map else _blank(len(inflow)),
        "rank": np.argsort(order) + 1,
        "dq": growth,
        "generated": state.flows.starting,
        "inflow": inflow,
        "served": np.minimum(inflow, capacity),
        "capacity": capacity.copy(),
        "vc": load,
        # A queue grows steadily, so the average vehicle meets half of its final length.
        "delay_min": growth / capacity * period / 2,
    }


def _link_table(network: Network, flow: FloatArray) -> Table:
    roads = network._map
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": roads.link_name.copy() if roads else _blank(len(flow)),
        "seconds": network.seconds.copy(),
        "length_m": roads.length_m.copy() if roads else np.full(len(flow), np.nan),
        "flow": flow,
    }


def _blank(count: int) -> AnyArray:
    return np.full(count, "", dtype=object)
