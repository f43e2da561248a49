"""A table together with what was made of it, which is what every doubt looks at."""

from dataclasses import dataclass
from functools import cached_property

from ..applying.items import Items
from ..choices import Wanted
from ..description import Description
from ..inference import contents
from ..notation.cells import Column
from ..tables.table import Table


@dataclass
class Reading:
    table: Table
    roles: Description
    wanted: Wanted
    items: Items

    @property
    def has_stated_status(self) -> bool:
        roles = self.roles
        has_columns = roles.statuses or roles.has_lists or roles.classes or roles.service
        return bool(has_columns) or roles.runout_at is not None

    @cached_property
    def has_status(self) -> bool:
        return self.has_stated_status or bool(self.items.runouts.any())

    @cached_property
    def other_numbers(self) -> list[int]:
        """The unused columns that could hold values like these."""
        return [
            place
            for place in self.roles.unused
            if contents.could_hold_values(self.table, place)
            and not contents.describes(self.table, place)
        ]

    def cells(self, place: int) -> Column:
        """A column at the rows of the items."""
        column, rows = self.table.carried[place], self.items.rows
        is_in_order = not (self.roles.has_lists or self.roles.classes)
        return column if rows.size == len(column) and is_in_order else column.take(rows)

    def lacks_values_beside(self, place: int) -> int:
        """How many rows gave no item, though they have a cell in this column."""
        left_out = self.table.columns[place].filled & ~self.table.merged(self.roles.values)
        left_out[self.items.rows] = False
        return int(left_out.sum())
