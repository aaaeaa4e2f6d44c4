"""What the tests that use Hypothesis share."""

from hypothesis import settings

fuzz = settings(max_examples=300, deadline=None, derandomize=True, database=None)


PIECES = [
    "0",
    "5",
    "-",
    ".",
    ",",
    ";",
    "|",
    " ",
    "e",
    "mph",
    "de:",
    "zone",
    "[",
    "]",
    "'",
    '"',
    "٣",
]
