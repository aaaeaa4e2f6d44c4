"""Find congestion hotspots: the main job."""
