"""Benchmarks: each times the package and a peer in the same run."""
