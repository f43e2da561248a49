"""Failure modes: each by itself, and the system that any of them ends."""
