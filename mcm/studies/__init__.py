"""Further questions about a solution. Each function takes a `Solution`, and gives `Findings`."""

from .catchments import catchment
from .comparison import compare
from .cordons import cordon
from .findings import Findings
from .fits import fit
from .profiles import periods
from .simulation import simulate
from .spilling import spillback
from .sweeps import sweep
from .upgrading import upgrades

__all__ = [
    "Findings",
    "catchment",
    "compare",
    "cordon",
    "fit",
    "periods",
    "simulate",
    "spillback",
    "sweep",
    "upgrades",
]
