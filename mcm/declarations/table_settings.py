"""The settings that say how to read the user's tables."""

from __future__ import annotations

from .options import Encoding, Switch, Text

ENCODING = Encoding(
    "encoding",
    "Encoding of text tables",
    help="Such as windows-1251 or shift_jis. UTF-8, UTF-16 and Windows-1252 need none.",
)
ORIGIN_COLUMN = Text(
    "origin_column",
    "Column of origins",
    help="In the trip table: its name, or its number from 1. If empty, it is found by its ids.",
)
DESTINATION_COLUMN = Text("destination_column", "Column of destinations", help="Likewise.")
TRIPS_COLUMN = Text(
    "trips_column",
    "Column of trips",
    help="Or the matrix of an OMX file. Several, as in car,truck, are added up.",
)
PERIOD_COLUMN = Text(
    "period_column", "Column of periods", help="It says to which demand each row belongs."
)
TABLE_PERIOD = Text(
    "table_period",
    "Period of the trip table",
    help="The demand to take from a table with several, such as am. Several, as in 7,8, are added "
    "up; * stands for all.",
)
REVERSE_TRIPS = Switch(
    "reverse_trips",
    "Reverse the trips",
    default=False,
    help="Swaps the table's origins and destinations, as for the way home from work.",
)

TRIP_TABLE_OPTIONS = (
    ORIGIN_COLUMN,
    DESTINATION_COLUMN,
    TRIPS_COLUMN,
    PERIOD_COLUMN,
    TABLE_PERIOD,
    REVERSE_TRIPS,
)
