"""Combine the rows of a site and direction into its one count for the modelled hour."""

from __future__ import annotations

from datetime import date

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray, sum_by
from ...base.messages import InputError, Note, note, some, warning
from . import statuses
from .count_parts import Parts
from .count_times import NO_TIME, When
from .groups import first_rows, group_by, group_highest, group_sizes, group_sums
from .job import COUNT_HOUR

_HOUR = 60
_DAY = 24 * _HOUR
_OLD_YEARS = 10


class Combination:
    """The rows that still stand for their sites, and their vehicles, as each step leaves fewer.

    A *series* is all the rows of one site and direction. `steps` says what was done.
    """

    def __init__(self, series: IntArray, vehicles: FloatArray, when: When) -> None:
        self._series = series
        self._when = when
        self._given = vehicles
        self._rows = np.flatnonzero(~np.isnan(vehicles))
        self._vehicles = vehicles[self._rows]
        # Why each series has no count, should it end with none.
        self._fate = np.full(series.max() + 1, statuses.NO_COUNT, dtype=object)
        self.steps: list[Note] = []

    def average_repeats(self, key: IntArray) -> IntArray:
        """Average the rows that the key does not tell apart, and give them."""
        group = self._groups(key)
        repeated = self._rows[group_sizes(group) > 1]
        first = first_rows(group_by(group, self._vehicles))
        if len(first) < len(group):
            template = "{count:# duplicate is|# duplicates are} left out"
            self.steps.append(note(template, count=len(group) - len(first)))
        differing = self._rows[first][group_sizes(group[first]) > 1]
        if len(differing):
            self.steps.append(note("{count:,} other rows are averaged", count=len(differing)))
        self._average(group)
        return repeated

    def add_parts(self, parts: Parts, key: IntArray) -> None:
        """Take the total of the rows with the same key, or else add up the motor vehicles."""
        has_motor = parts.has_motor[parts.label[self._rows]]
        self._keep(has_motor)
        group = self._groups(key)
        is_total = parts.is_total[parts.label[self._rows]]
        total = group_highest(group, np.where(is_total, self._vehicles, -1))
        others = group_sums(group, self._vehicles) / (1 if parts.adds_up else group_sizes(group))
        self._vehicles = np.where(total >= 0, total, others)
        totals_first = np.argsort(~is_total, kind="stable")
        self._keep(np.sort(totals_first[first_rows(group[totals_first])]))

        def labels(chosen: BoolArray) -> list[str]:
            return some(f"“{label}”" for label, is_one in zip(parts.labels, chosen) if is_one)

        if parts.is_total.any():
            template = "{labels} of “{column}” is taken as the total"
            self.steps.append(note(template, labels=labels(parts.is_total), column=parts.column))
        if ((total < 0) & (group_sizes(group) > 1)).any():
            verb = note("added up" if parts.adds_up else "averaged")
            template = "the rows for each “{column}” are {verb}"
            self.steps.append(note(template, column=parts.column, verb=verb))
        if not has_motor.all():
            self.steps.append(note("{labels} is left out", labels=labels(~parts.has_motor)))

    def drop_empty_days(self) -> None:
        """Leave out each day on which nothing was counted, as the counter was off."""
        day = self._groups(self._series, self._when.year, self._when.day)
        was_counted = group_sums(day, self._vehicles) > 0
        has_other_days = group_sums(self._groups(self._series), was_counted) > 0
        if (has_other_days & ~was_counted).any():
            self.steps.append(note("days and years with a count of 0 are left out"))
        self._keep(was_counted, statuses.ZERO)

    def take_latest_year(self) -> None:
        """Keep the latest year of each series."""
        year = self._when.year[self._rows]
        is_latest = year == group_highest(self._groups(self._series), year)
        if not is_latest.all():
            template = "the latest year in “{column}” is taken"
            self.steps.append(note(template, column=self._when.year_column))
        self._keep(is_latest)

    def average_days(self) -> None:
        """Average each time of day over the days."""
        group = self._groups(self._series, self._when.minute)
        if (group_sizes(group) > 1).any():
            columns = [f"“{column}”" for column in self._when.day_columns]
            self.steps.append(note("the days in {columns} are averaged", columns=columns))
        self._average(group)

    def take_hour(self, hour: float | None, among_roads: BoolArray) -> None:
        """Take the hour that starts then, or else the clock hour that is busiest on the roads."""
        is_timed = self._when.minute[self._rows] != NO_TIME
        if not is_timed.any():
            return
        self._keep(is_timed | (group_sums(self._groups(self._series), is_timed) == 0))
        minute = self._when.minute[self._rows]
        is_timed = minute != NO_TIME
        length = self._row_minutes()
        self._vehicles = np.where(is_timed, self._vehicles * _HOUR / length, self._vehicles)

        if hour is None:
            telling = is_timed & among_roads[self._rows]
            start = _HOUR * self._busiest_hour(telling if telling.any() else is_timed)
            template = "the busiest hour in “{column}”, from {time}, is taken ({setting})"
        else:
            start = round(_HOUR * hour)
            template = "the hour from {time} in “{column}” is taken ({setting})"
        starts_within = (minute - start) % _DAY < _HOUR
        spans_it = (start - minute) % _DAY + _HOUR <= length
        in_hour = is_timed & (starts_within | spans_it)
        values = {"column": self._when.time_columns[0], "time": _clock(start)}
        if not in_hour.any():
            raise InputError(
                "No count is of the hour from {time}, by “{column}”.",
                cure="Set {setting} to one of: {hours}.",
                setting=COUNT_HOUR,
                hours=np.unique(minute[is_timed] // _HOUR).tolist(),
                **values,
            )
        if (length[in_hour] != _HOUR).any():
            lengths = [f"{one:g}" for one in np.unique(length[in_hour])]
            self.steps.append(note("counts of {lengths} minutes are made hourly", lengths=lengths))
        self.steps.append(note(template, setting=COUNT_HOUR, **values))
        self._keep(in_hour | ~is_timed, statuses.OTHER_HOUR)
        self._average(self._groups(self._series))

    def outcome(self, site: IntArray, bearing: FloatArray) -> tuple[FloatArray, AnyArray]:
        """Give each row's vehicles, and why it is left out. For a site's count that is empty."""
        left_out = np.full(len(site), statuses.COMBINED, dtype=object)
        left_out[first_rows(self._series)] = self._fate
        left_out[np.isin(self._series, self._series[self._rows])] = statuses.COMBINED
        self._drop_two_way_totals(site, bearing)
        left_out[self._rows] = ""
        vehicles = self._given.copy()
        vehicles[self._rows] = self._vehicles
        return vehicles, left_out

    def age_notes(self, among_roads: BoolArray) -> list[Note]:
        """Warn of the counts on the roads that are old."""
        year = self._when.year[self._rows[among_roads[self._rows]]]
        old = year[(year > 0) & (year < date.today().year - _OLD_YEARS)]
        if not len(old):
            return []
        template = (
            "By “{column}”, {count:# count is|# counts are} over {years} years old, back to the "
            "year {oldest}. They are fitted as today's: remove those that no longer hold."
        )
        column = self._when.year_column
        return [
            warning(template, column=column, count=len(old), years=_OLD_YEARS, oldest=old.min())
        ]

    def _drop_two_way_totals(self, site: IntArray, bearing: FloatArray) -> None:
        """Of a site's directions and their total, keep the former if both are there and as new."""
        group = self._groups(site)
        year = self._when.year[self._rows]
        is_total = np.isnan(bearing[self._rows])
        total_year = group_highest(group, np.where(is_total, year, -1))
        directions_win = group_sums(group, ~is_total & (year >= total_year)) >= 2
        kept = (total_year < 0) | (directions_win != is_total)
        if not kept.all():
            self.steps.append(note("a two-way total and its directions are counted only once"))
        self._keep(kept)

    def _row_minutes(self) -> FloatArray:
        """Give each row's length: as stated, or the shortest step in its series up to an hour."""
        series = self._groups(self._series)
        minute = self._when.minute[self._rows]
        order = np.lexsort((minute, series))
        step = np.full(len(order), _HOUR)
        step[order[1:]] = np.where(np.diff(series[order]) == 0, np.diff(minute[order]), _HOUR)
        shortest = np.minimum(-group_highest(series, -step), _HOUR)
        stated = self._when.stated_minutes[self._rows]
        return np.where(np.isnan(stated), shortest, stated)

    def _busiest_hour(self, telling: BoolArray) -> int:
        hour = self._when.minute[self._rows[telling]] // _HOUR
        rows_in_hour = group_sizes(group_by(self._series[self._rows[telling]], hour))
        return int(sum_by(hour, self._vehicles[telling] / rows_in_hour, 24).argmax())

    def _groups(self, *keys: AnyArray) -> IntArray:
        return group_by(*(key[self._rows] for key in keys))

    def _average(self, group: IntArray) -> None:
        self._vehicles = group_sums(group, self._vehicles) / group_sizes(group)
        self._keep(np.sort(first_rows(group)))

    def _keep(self, chosen: AnyArray, fate_of_rest: str = statuses.NO_COUNT) -> None:
        self._fate[self._series[self._rows]] = fate_of_rest
        self._rows = self._rows[chosen]
        self._vehicles = self._vehicles[chosen]


def _clock(minute: int) -> str:
    return f"{minute // _HOUR}:{minute % _HOUR:02}"
