"""Route a list of trips, quickly enough to do it again and again. docs/method.md explains it."""
