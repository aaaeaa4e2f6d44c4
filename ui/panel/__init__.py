"""The dock panel and its background task."""
