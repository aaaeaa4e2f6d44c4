"""Read the turn restrictions, signs and barriers of an OpenStreetMap file.

GDAL reads the roads, but drops the ids and roles of a relation's members.
"""
