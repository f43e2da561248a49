"""A checked `Sample`, and how it was recorded."""
