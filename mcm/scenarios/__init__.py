"""Changes to the roads or the trips, to compare with today."""
