from junctions.conftest import run  # noqa: F401
