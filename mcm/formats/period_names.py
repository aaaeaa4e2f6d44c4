"""Tell the names of periods, such as am or 07:00-08:00, from those of other things."""

from __future__ import annotations

import re

# With the hour that stands for each, if the user gives none.
USUAL_HOURS = {
    **dict.fromkeys(("am", "morning"), "08:00-09:00"),
    **dict.fromkeys(("md", "midday", "ip", "interpeak"), "12:00-13:00"),
    **dict.fromkeys(("pm", "afternoon"), "17:00-18:00"),
    **dict.fromkeys(("ev", "evening"), "19:00-20:00"),
    **dict.fromkeys(("nt", "night"), "23:00-24:00"),
}
_HEADING_OF_PERIODS = re.compile(r".*(period|hour).*|tod|(start.?|depart.*)?time(.of.day)?|year")
_TIME = re.compile(r"\d\d?[:h]\d\d|^\d\d? ?[-–] ?\d\d?$|^h?\d\d?h?$")


def usual_hour(name: str) -> str | None:
    """Give the hour that a name such as am, AMPeak or trips_pm stands for."""
    words = re.findall("[a-z]+", re.sub("(?<!inter)peak|pk|trips", " ", name.lower()))
    return next((USUAL_HOURS[word] for word in words if word in USUAL_HOURS), None)


def names_a_period(name: str) -> bool:
    """Tell whether a heading or a cell is a time of day, or a word for one."""
    return bool(usual_hour(name) or _TIME.search(name.lower()))


def heads_periods(heading: str) -> bool:
    """Tell whether a heading says that its column holds periods."""
    return bool(_HEADING_OF_PERIODS.fullmatch(heading))
