"""The one pipeline, the list of jobs, and their settings."""
