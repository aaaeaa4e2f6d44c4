"""The `mcm` command."""
