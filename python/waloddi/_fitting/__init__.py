"""Fits, their confidence bounds, and likelihood surfaces."""
