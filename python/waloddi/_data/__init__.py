"""A checked `Sample`, how it was recorded, and the readers that make one from a file."""
