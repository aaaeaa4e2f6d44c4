"""All that touches QGIS. The model itself is in `mcm`."""
