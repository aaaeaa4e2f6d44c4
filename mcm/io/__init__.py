"""Files in and out, and the styles of result layers."""
