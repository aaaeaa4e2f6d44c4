"""QGIS reads a test's id from its input. It prints the test's report, and one of these lines."""

PASSED = "The desktop test passed."
FAILED = "The desktop test failed."
