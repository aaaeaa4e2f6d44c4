"""The Microscopic Congestion Model: where queues build up in a road network, and how fast.

Only the names in `__all__` are public.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .base.messages import ConvergenceError, InputError
from .base.packages import require
from .base.version import VERSION
from .run.settings import Settings

if TYPE_CHECKING:
    from . import studies
    from .capacity.measured import read_capacities
    from .demand.patterns import Demand
    from .model.model import Model
    from .model.solution import Solution
    from .network.network import Network
    from .roads.reading import read_roads
    from .scenarios.scenario import Scenario

__version__ = VERSION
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
    "Model": ".model.model",
    "Network": ".network",
    "Scenario": ".scenarios.scenario",
    "Solution": ".model.solution",
    "read_capacities": ".capacity.measured",
    "read_roads": ".roads.reading",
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
