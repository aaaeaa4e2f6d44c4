"""Keep the results and the panel's work with the project, in a GeoPackage beside it."""
