"""A case, its solved state and its results, and their public faces: `Model` and `Solution`."""

import importlib
from typing import Any


def __getattr__(name: str) -> Any:
    # On first use, because this folder's declarations must load without numpy.
    if name != "Model":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(".model", __name__).Model
