"""Calls the core: on the observed sample, and on replicas of it for nulls and p-values."""
