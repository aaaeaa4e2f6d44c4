"""QGIS's styles as QML, and charts as SVG. Neither needs a package."""
