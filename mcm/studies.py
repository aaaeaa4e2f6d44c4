"""Further questions about a solution. Each function takes a `Solution`, and gives `Findings`."""

from .jobs.catchment.study import catchment
from .jobs.compare.study import compare
from .jobs.cordon.study import cordon
from .jobs.export.study import export
from .jobs.fit.study import fit
from .jobs.periods.study import periods
from .jobs.simulate.study import simulate
from .jobs.spillback.study import spillback
from .jobs.sweep.study import sweep
from .jobs.upgrades.study import upgrades
from .jobs.validate.study import validate
from .model.result import Findings

__all__ = [
    "Findings",
    "catchment",
    "compare",
    "cordon",
    "export",
    "fit",
    "periods",
    "simulate",
    "spillback",
    "sweep",
    "upgrades",
    "validate",
]
