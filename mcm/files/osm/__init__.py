"""Read the turn restrictions, signs, barriers and ways of an OpenStreetMap file.

GDAL reads the roads, but drops the ids of their nodes, and a relation's members.
"""
