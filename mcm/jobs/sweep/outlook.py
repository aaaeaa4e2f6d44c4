"""A sweep, kept so that the hotspots at any of its demands can be shown with no solving."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from ...base.arrays import FloatArray
from ...base.tables import select
from ...files.map_layers import MapLayer
from ...model.layers import HOTSPOTS
from ...model.result import Findings, on_junctions
from ...model.solved import Solved
from ...model.tables import hotspot_rows, junction_table


@dataclass(frozen=True)
class Outlook:
    """A sweep's findings, and each junction's inflow ÷ capacity at its multiples of the trips."""

    today: Solved
    findings: Findings
    saturations: dict[float, FloatArray]
    # With turns, the hotspots do not follow from those, so they are kept.
    kept_hotspots: dict[float, MapLayer] = field(default_factory=dict)

    @cached_property
    def style(self) -> str:
        """One style for every multiple, so that a circle grows with its queue."""
        multiple = 1.0 if len(self.today.hotspots) else max(self.saturations)
        return self.hotspots(multiple).style

    def figures(self, multiple: float) -> dict[str, float]:
        """Give the curve's row at one of those multiples."""
        curve = self.findings.tables["curve"]
        growth_pct = 100 * (multiple - 1)
        row = int(abs(curve["growth_pct"] - growth_pct).argmin())
        return {key: values[row].item() for key, values in curve.items()}

    def hotspots(self, multiple: float) -> MapLayer:
        """Give the hotspots at one of those multiples."""
        if self.kept_hotspots:
            return self.kept_hotspots[multiple]
        today = self.today
        inflow = self.saturations[multiple] * today.capacity + 1e-300
        flows = replace(today.assignment.free_flow_at(multiple * today.scale), inflow=inflow)
        table = junction_table(today.network, today.capacity, flows, today.period)
        rows = hotspot_rows(table, today.network.junctions.reported)
        return on_junctions(HOTSPOTS, today.network, select(table, rows), rows)
