"""Why a ban of a road file is not used. Each reason follows a count."""

from __future__ import annotations

OTHER_VEHICLES = "for other vehicles"
SOME_HOURS = "only at some hours"
ON_RED = "only at a red light"
MISSING_ROADS = "with roads missing from the data"
MALFORMED = "malformed"


class UnusableBanError(Exception):
    """A ban binds no car, or cannot be followed."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason
