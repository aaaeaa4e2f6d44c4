"""Add result layers to a GeoPackage, which may hold other data and be open in other programs.

GDAL writes the layers to a draft. SQLite then copies them over in one transaction. Putting a new
file in the old one's place would lose what others commit meanwhile, and damage it if it is open.
"""
