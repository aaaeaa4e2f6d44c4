"""What the tests that use Hypothesis share."""

from hypothesis import settings

fuzz = settings(max_examples=300, deadline=None, derandomize=True, database=None)

# Scraps from which to make texts that are nearly values.
PIECES = [*"05-.,;| e", "mph", "de:", "zone", *"[]'\"٣"]
