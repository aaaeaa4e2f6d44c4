"""A cordon's counts, as the vehicles an hour that come in and go out at each junction."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...base.messages import InputError, Note, note, warning
from ...files.ids import KnownIds
from ...files.tables import read_table
from ...files.text_files import encoding_hint
from ...files.times import read_periods
from ...geometry.features import Features
from ...model.periods import TIME_HEADINGS
from .gates import Gate

_HEADINGS = {
    **TIME_HEADINGS,
    **dict.fromkeys(("gate_id", "id"), "gate"),
    **dict.fromkeys(("inbound", "entries"), "in"),
    **dict.fromkeys(("outbound", "exits"), "out"),
}


class CordonCounts:
    """A table with a row for each gate and period, or only for each period."""

    def __init__(self, source: Path | Features) -> None:
        self._table = read_table(source, ["time", "in", "out"], ["gate"], synonyms=_HEADINGS)
        self.periods = read_periods(self._table, "time")
        self.gate_ids: list[str] = []  # Of each row, if the table names gates.
        if "gate" in self._table.columns:
            self.gate_ids = self._table.names("gate")

    def ignored_notes(self) -> list[Note]:
        """Warn of columns that may have been meant for the gates."""
        table = self._table
        if self.gate_ids or not table.ignored:
            return []
        template = "{file} has no column “gate”, and these were ignored: {ignored}."
        return [warning(template, file=table.file, ignored=table.ignored)]

    def rates(
        self, gates: dict[str, Gate], size: int, notes: list[Note]
    ) -> tuple[FloatArray, FloatArray]:
        """Give the vehicles an hour that come in, and that go out, by period and junction."""
        table = self._table
        notes += table.notes
        gate_ids = KnownIds(gates).keys_of(self.gate_ids)
        if gate_ids:
            self._check_gates(set(gate_ids), gates, notes)
        else:
            notes.append(note("The table names no gates, so all share each count equally."))
            gates = {"": _all_as_one(gates.values())}
            gate_ids = [""] * len(table.rows)

        table.refuse_repeats("time", list(zip(gate_ids, self.periods.of_row.tolist())))
        missing = len(set(gate_ids)) * len(self.periods.begins) - len(gate_ids)
        if missing:
            template = "{count:# pair|# pairs} of a gate and a period have no row, and count as 0."
            notes.append(warning(template, count=missing))

        inbound, outbound = table.numbers("in", "out")
        entries = [gates[gate_id].entries for gate_id in gate_ids]
        exits = [gates[gate_id].exits for gate_id in gate_ids]
        return self._spread("in", inbound, entries, size), self._spread(
            "out", outbound, exits, size
        )

    def _check_gates(self, counted: set[str], gates: dict[str, Gate], notes: list[Note]) -> None:
        unknown = sorted(counted - set(gates))
        if unknown:
            raise InputError(
                "These gates of {file} are not on the map: {unknown}.",
                cure="Correct them. The gates are: {known}.{encoding}",
                file=self._table.file,
                unknown=unknown[:20],
                known=list(gates)[:100],
                encoding=encoding_hint(self._table.encoding),
            )
        uncounted = sorted(set(gates) - counted)
        if uncounted:
            template = "These gates have no counts, and carry nothing: {gates}."
            notes.append(warning(template, gates=uncounted))

    def _spread(
        self, column: str, counts: FloatArray, junctions_of_row: list[IntArray], size: int
    ) -> FloatArray:
        """Share each row's count equally among its junctions."""
        table = self._table
        table.refuse(column, ~(counts >= 0), "Enter a count of 0 or more.")
        rates = np.zeros((len(self.periods.begins), size))
        for row in np.flatnonzero(counts).tolist():
            junctions = junctions_of_row[row]
            if not len(junctions):
                raise table.bad_cell(column, row, "No road crosses that way at its gate. Enter 0.")
            period = self.periods.of_row[row]
            vehicles_per_hour = counts[row] * 60 / self.periods.minutes[period]
            np.add.at(rates[period], junctions, vehicles_per_hour / len(junctions))
        return rates


def _all_as_one(gates: Collection[Gate]) -> Gate:
    entries = np.concatenate([gate.entries for gate in gates])
    exits = np.concatenate([gate.exits for gate in gates])
    return Gate(entries, exits)
