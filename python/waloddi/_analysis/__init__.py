"""Verdicts, ranking, design values and the conclusion, for one sample or for groups."""
