"""A plain account of a table: each column's role and coding.

`inference` makes it, and `applying` makes the sample from it alone, without a look at a heading.
"""

from dataclasses import dataclass, field

from .notation.numbers import Side


@dataclass
class Coding:
    """How a status column is written."""

    #: What 1 or yes means in it, if that is known.
    yes: Side | None = None
    #: Whether the caller said what its marks mean.
    is_stated: bool = False
    meanings: dict[str, Side] = field(default_factory=dict)

    def marks_of(self, side: Side) -> list[str]:
        return sorted(word for word, meaning in self.meanings.items() if meaning == side)

    @property
    def is_about_runouts(self) -> bool:
        """False if it only marks the values below a limit."""
        marks_below = self.yes == Side.BELOW or bool(self.marks_of(Side.BELOW))
        return not marks_below or bool(self.marks_of(Side.ABOVE))


@dataclass
class Service:
    """Lives from dates. Each runs from `start` to the date in the column of values."""

    start: int
    #: The columns, and the one day, at the earliest of which the watch on an item ended.
    as_of: list[int] = field(default_factory=list)
    last_day: float | None = None
    #: The day on which the records begin, if the entry is not a column.
    first_day: float | None = None


@dataclass
class Description:
    """Columns go by their places, from 0."""

    #: The values, their upper limits, or the dates out of service.
    values: int = -1
    lower: int | None = None
    service: Service | None = None
    #: Whether the values are the upper limits of classes that follow one another.
    classes: bool = False
    counts: int | None = None
    runout_values: int | None = None
    runout_counts: int | None = None
    statuses: dict[int, Coding] = field(default_factory=dict)
    entry: int | None = None
    mode: int | None = None
    stress: int | None = None
    #: The columns that give each item's stop or period, by those names.
    recording: dict[str, int] = field(default_factory=dict)
    groups: list[int] = field(default_factory=list)
    batches: list[int] = field(default_factory=list)
    #: Columns that have no bearing on this sample, and those whose bearing is not known.
    ignored: list[int] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)

    #: How each column that is read is written: its decimal mark, as 125:30, or as dates.
    decimals: dict[int, str] = field(default_factory=dict)
    durations: set[int] = field(default_factory=set)
    date_orders: dict[int, str] = field(default_factory=dict)
    #: The caller's marks, which may also stand beside a number or in place of a limit.
    marks: dict[str, Side] = field(default_factory=dict)
    runout_at: float | None = None

    @property
    def has_lists(self) -> bool:
        return self.runout_values is not None or self.runout_counts is not None

    @property
    def has_plain_values(self) -> bool:
        """Whether each row has one value, in one column."""
        return not (self.has_lists or self.classes or self.service) and self.lower is None

    @property
    def measured(self) -> list[int]:
        """The columns that are read as numbers or as dates."""
        dates = [self.service.start, *self.service.as_of] if self.service else []
        lists = (self.counts, self.runout_values, self.runout_counts)
        places = (self.values, self.lower, *dates, *lists, self.entry, self.stress)
        return [place for place in places if place is not None] + list(self.recording.values())
