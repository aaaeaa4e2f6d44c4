"""Congestion Hotspots, a QGIS plugin."""


def classFactory(iface: object) -> object:
    """Make the plugin. QGIS calls this."""
    from .plugin import CongestionHotspots

    return CongestionHotspots(iface)
