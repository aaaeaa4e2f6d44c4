"""From trips to flows. docs/method.md explains how."""
