"""QGIS's styles as QML, and charts as SVG, both written as plain text."""
