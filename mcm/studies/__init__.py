"""Further questions about a solution. Each function takes a `Solution` first."""

from .simulation import simulate

__all__ = ["simulate"]
