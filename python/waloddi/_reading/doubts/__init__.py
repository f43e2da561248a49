"""The warnings of a table that was read: no status, count or row is passed over in silence."""

from . import layout, populations, statuses, unused
from .reading import Reading


def doubts_of(read: Reading) -> list[str]:
    roles = read.roles
    found = [
        layout.of_last_rows(read),
        *(unused.of_unused(read, place) for place in roles.unused),
        unused.of_dates(read),
        *(statuses.of_verdict(read, place) for place in roles.statuses),
        *(statuses.of_coding(read, place) for place in roles.statuses),
        unused.of_empty_columns(read),
        statuses.of_ties(read),
        statuses.of_limits(read),
        statuses.of_uncounted_runouts(read),
        *(populations.of_modes_as_groups(read, place) for place in roles.groups),
        populations.of_runouts_with_modes(read),
        layout.of_hidden_cells(read),
        layout.of_comments(read),
        layout.of_shifted_names(read),
    ]
    return [*read.table.origin.warnings, *filter(None, found)]
