"""Fits of two parts: mixed populations, competing flaws, and a limited failing share."""
