"""Weibull's MAXNOR criterion: the search, its test, and the report's programs."""
