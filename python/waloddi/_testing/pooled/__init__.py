"""Many small samples that share a shape, each with its own scale."""
