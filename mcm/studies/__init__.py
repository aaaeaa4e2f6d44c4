"""Further questions about a solution. Each function takes a `Solution`, and gives `Findings`."""

from .cordons import cordon
from .findings import Findings
from .profiles import periods
from .simulation import simulate
from .sweeps import sweep

__all__ = ["Findings", "cordon", "periods", "simulate", "sweep"]
