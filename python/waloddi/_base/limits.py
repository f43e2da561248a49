"""Limits on input, checked before memory is spent. docs/limits.md lists them for users."""

FILE_BYTES = 256 * 2**20
CELLS = 50_000_000
VALUES = 10_000_000
TOTAL_COUNT = 10**12
MAGNITUDE = 1e300
GRID_CELLS = 25_000_000
GROUPS = 1_000
RANDOM_VALUES = 200_000_000
REPLICATES = 10**10
# For the few results that need every replicate in memory at once.
KEPT_REPLICATES = 10_000_000
HOMOGENEITY_DEPTH = 1_000
MAXNOR_POINTS = 2_000_000
LISTING_POINTS = {1: 20_000, 2: 2_000, 3: 300}
UNEQUAL_RUNS_POINTS = 20_000
WORKERS = 1_024
