"""The Microscopic Congestion Model: where queues build up in a road network, and how fast.

Only the names in `__all__` are public.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .declarations.settings import Settings
from .messages import ConvergenceError, InputError
from .packages import require

if TYPE_CHECKING:
    from . import studies
    from .capacities import read_capacities
    from .demand.patterns import Demand
    from .io.road_files import read_roads
    from .model import Model
    from .network import Network
    from .scenarios.scenario import Scenario
    from .solution import Solution

__version__ = "0.1.0"
__all__ = [
    "ConvergenceError",
    "Demand",
    "InputError",
    "Model",
    "Network",
    "Scenario",
    "Settings",
    "Solution",
    "read_capacities",
    "read_roads",
    "studies",
]

# Imported on first use, so that the plugin loads even where numpy or scipy is missing.
_HOMES = {
    "Demand": ".demand.patterns",
    "Model": ".model",
    "Network": ".network",
    "Scenario": ".scenarios.scenario",
    "Solution": ".solution",
    "read_capacities": ".capacities",
    "read_roads": ".io.road_files",
    "studies": ".studies",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require("numpy")
    require("scipy")
    module = importlib.import_module(_HOMES[name], __name__)
    return module if name == "studies" else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
