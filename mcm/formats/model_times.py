"""How long a travel model's links take, and whether its units can be right."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import Note, note, rounded, warning
from .model_drawing import WGS84, Drawing
from .model_network import METRES_PER_UNIT, ModelNetwork

_ROUNDING_M = 1.0
_ROUNDING_SHARE = 0.005  # Some programs measure on a sphere.
# Ratios of stated to drawn lengths. Links that are drawn straight are somewhat longer.
_SAME_UNIT = 1.25
_FAR_OFF = 1.5
# What the median link can have.
_SHORTEST_M = 5.0
_SLOWEST_STATED_KMH = 18.0
_DRAWN_KMH = (5.0, 200.0)


def link_seconds(model: ModelNetwork, drawing: Drawing | None, notes: list[Note]) -> FloatArray:
    """Give each link its stated time, or else that at its speed. It is NaN if neither is known."""
    links = model.links
    length_unit = _true_unit(model, drawing, notes)
    length_m = _lengths_m(links.length * METRES_PER_UNIT[length_unit], drawing)
    speed_kmh = links.speed_kmh
    if length_unit in ("miles", "feet") and not model.names_speed_unit:
        speed_kmh = speed_kmh * METRES_PER_UNIT["miles"] / 1000
        template = (
            "As the lengths of {file} are in {unit}, its speeds are read in mph. If they are not, "
            "name their unit under “speed” in config.csv."
        )
        notes.append(warning(template, file=model.file.name, unit=note(length_unit)))
    _check_units(model, length_m, speed_kmh, notes)
    if drawing and drawing.lines.crs == WGS84:
        _check_times(model, drawing, notes)
    return np.where(np.isnan(links.seconds), 3.6 * length_m / speed_kmh, links.seconds)


def _lengths_m(stated_m: FloatArray, drawing: Drawing | None) -> FloatArray:
    """Give each link its stated length, or else its drawn one."""
    if drawing is None:
        return stated_m
    drawn_m = drawing.length_m
    telling = (stated_m > 0) & (drawn_m > 0)
    rounding_m = np.maximum(_ROUNDING_M, _ROUNDING_SHARE * drawn_m)
    if (np.abs(stated_m - drawn_m) <= rounding_m)[telling].all():
        return drawn_m  # They are the same lengths, with more digits.
    return np.where(np.isnan(stated_m), drawn_m, stated_m)


def _true_unit(model: ModelNetwork, drawing: Drawing | None, notes: list[Note]) -> str:
    """Give another unit of length than the named one if only that fits the drawing."""
    metres_per_unit = _usual_ratio(drawing.length_m, model.links.length) if drawing else None
    if metres_per_unit is None:
        return model.length_unit

    def misfit(unit: str) -> float:
        return float(abs(np.log(METRES_PER_UNIT[unit] / metres_per_unit)))

    best = min(METRES_PER_UNIT, key=misfit)
    if misfit(model.length_unit) <= np.log(_FAR_OFF):
        return model.length_unit
    values = {"file": model.file.name, "named": note(model.length_unit), "best": note(best)}
    if misfit(best) > np.log(_SAME_UNIT):
        template = (
            "The lengths of {file} are read in {named}, and are far from the drawn ones. Check "
            "their unit and the CRS."
        )
        notes.append(warning(template, **values))
        return model.length_unit
    template = "The lengths of {file} are read in {best}, which fits the drawing, and not {named}."
    notes.append(warning(template, **values))
    return best


def _check_units(
    model: ModelNetwork, length_m: FloatArray, speed_kmh: FloatArray, notes: list[Note]
) -> None:
    """Warn if the links whose times come from lengths and speeds are too short or too slow."""
    telling = np.isnan(model.links.seconds) & (length_m > 0) & (speed_kmh > 0)
    if not telling.any():
        return
    metres, kmh = np.median(length_m[telling]), np.median(speed_kmh[telling])
    if metres < _SHORTEST_M or kmh < _SLOWEST_STATED_KMH:
        template = (
            "The usual link of {file} is read as {metres:.3g} m at {kmh:.3g} km/h, which is very "
            "short or slow. Name the units under “long_length” and “speed” in config.csv, such as "
            "mile, mph or m/s."
        )
        notes.append(warning(template, file=model.file.name, metres=metres, kmh=kmh))


def _check_times(model: ModelNetwork, drawing: Drawing, notes: list[Note]) -> None:
    """Warn if the stated times do not fit the drawn lengths."""
    kmh = _usual_ratio(3.6 * drawing.length_m, model.links.seconds)
    slowest, fastest = _DRAWN_KMH
    if kmh is not None and not slowest <= kmh <= fastest:
        template = (
            "The times of {file} mean {kmh} km/h on the usual link as it is drawn. Check that they "
            "are minutes, and that the nodes' coordinates are degrees."
        )
        notes.append(warning(template, file=model.file.name, kmh=rounded(kmh)))


def _usual_ratio(above: FloatArray, below: FloatArray) -> float | None:
    """Give the median over the links that have both, if there are any."""
    telling = (above > 0) & (below > 0)
    return float(np.median(above[telling] / below[telling])) if telling.any() else None
