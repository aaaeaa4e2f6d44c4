"""Times of day in a table."""

import pytest

from mcm import InputError
from mcm.files.text_table import TextTable
from mcm.files.times import read_periods


def periods_of(*cells):
    table = TextTable("t.csv", {"time": list(cells)}, list(range(2, 99)), ",", [])
    found = read_periods(table, "time")
    return [(f"{begin:%H:%M}", minutes) for begin, minutes in zip(found.begins, found.minutes)]


@pytest.mark.parametrize(
    "cells",
    [
        ("16:00", "16:30"),
        ("16", "16h30"),
        ("4 PM", "4.30 p.m."),
        ("1630", "1600"),
        ("2026-03-31T16:00:00-05:00", "2026-03-31T16:30:00+01:00"),
        ("0.666667", "0,6875"),
        ("2026-03-31T16:00:00", "2026-03-31 16:30"),
        ("31/03/2026 16:00", "31/03/2026 16:30"),
        ("4-4:30 pm", "16:30 – 16:59"),
    ],
)
def test_times_as_people_write_them(cells):
    assert periods_of(*cells) == [("16:00", 30), ("16:30", 30)]


@pytest.mark.parametrize(
    "cells",
    [
        ("8:75",),
        ("8.25", "8.50"),
        ("9:00-8:00",),
        ("7-10", "8-9"),
        ("8-9", "8:00-8:15"),
        ("8:00", "2026-03-31 9:00"),
        ("soon",),
        ("8.5",),
        ("01/02/2026 8:00", "02/02/2026 8:00"),
    ],
)
def test_an_unclear_time_is_refused(cells):
    with pytest.raises(InputError, match="Row 2"):
        periods_of(*cells)


def test_short_fractions_of_a_day():
    assert periods_of("0.25", "0.375", "0.5") == [("06:00", 180), ("09:00", 180), ("12:00", 180)]
