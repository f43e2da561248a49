"""The families of distributions: their parameters, functions, moments and order statistics."""
