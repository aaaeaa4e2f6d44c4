"""Further questions about a solution. Each function takes a `Solution`, and gives `Findings`."""

from .cordons import cordon
from .findings import Findings
from .fits import fit
from .profiles import periods
from .simulation import simulate
from .sweeps import sweep

__all__ = ["Findings", "cordon", "fit", "periods", "simulate", "sweep"]
