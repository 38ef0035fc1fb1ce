"""Groups on the points of a space: where they come from, and their elements."""
