"""The dock panel. Start at dock.py, which joins the parts."""
