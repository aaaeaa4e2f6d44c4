"""A sweep, kept so that the worst sites at any of its demands can be shown with no solving."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from ...base.arrays import FloatArray
from ...files.map_layers import MapLayer
from ...model.result import Findings
from ...model.sites import site_layer
from ...model.solved import Solved
from ...model.tables import junction_table


@dataclass(frozen=True)
class Outlook:
    """A sweep's findings, and each junction's inflow ÷ capacity at its multiples of the trips."""

    today: Solved
    findings: Findings
    saturations: dict[float, FloatArray]
    # With turns, the sites do not follow from those, so they are kept.
    kept_sites: dict[float, MapLayer] = field(default_factory=dict)

    @cached_property
    def style(self) -> str:
        """One style for every multiple, so that a circle grows with its queue."""
        multiple = 1.0 if len(self.today.hotspots) else max(self.saturations)
        return self.sites(multiple).style

    def figures(self, multiple: float) -> dict[str, float]:
        """Give the curve's row at one of those multiples."""
        curve = self.findings.tables["curve"]
        growth_pct = 100 * (multiple - 1)
        row = int(abs(curve["growth_pct"] - growth_pct).argmin())
        return {key: values[row].item() for key, values in curve.items()}

    def sites(self, multiple: float) -> MapLayer:
        """Give the worst sites at one of those multiples."""
        if self.kept_sites:
            return self.kept_sites[multiple]
        today = self.today
        inflow = self.saturations[multiple] * today.capacity + 1e-300
        flows = replace(today.assignment.free_flow_at(multiple * today.scale), inflow=inflow)
        table = junction_table(today.network, today.capacity, flows, today.period)
        return site_layer(today.network, table, today.period)
