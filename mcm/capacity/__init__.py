"""From lanes and measurements to the service at each junction."""
