"""Charts and maps as SVG, which needs no plotting package."""
