"""The HTML report. Its charts and maps are SVG, which needs no plotting package."""
