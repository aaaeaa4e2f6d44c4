"""The network, and finding things on it."""

from .network import Network

__all__ = ["Network"]
