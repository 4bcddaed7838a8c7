"""From measurements to parameters: fits, the test for binding, and its power."""
