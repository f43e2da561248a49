"""Long simulations: the shipped tables, and the figures of docs/validation.md."""
