"""What the benchmarks found, as printed with its targets and as saved in the docs without."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from studies.common import table

HEADING = ["work", "against", "waloddi", "peer", "ratio"]


def duration(seconds):
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * factor:.3g}'):,g} {unit}"


class Ratio(NamedTuple):
    work: str
    against: str
    ours: float
    theirs: float
    target: float | None
    # Whether the ratio is ours over theirs, and should be small.
    at_most: bool = False

    @property
    def value(self):
        return self.ours / self.theirs if self.at_most else self.theirs / self.ours

    def cells(self):
        shown = f"{float(f'{self.value:.3g}'):,.10g}× {'its time' if self.at_most else 'as fast'}"
        return [self.work, self.against, duration(self.ours), duration(self.theirs), shown]

    def verdict(self):
        if not self.target:
            return ""
        met = self.value <= self.target if self.at_most else self.value >= self.target
        return f"{'≤' if self.at_most else '≥'} {self.target:,g}{'' if met else ', NOT MET'}"


@dataclass
class Section:
    """The findings of one file of benchmarks."""

    ratios: list[Ratio] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # Remarks about targets, which are only printed.
    verdicts: list[str] = field(default_factory=list)

    def printed(self):
        rows = [[*ratio.cells(), ratio.verdict()] for ratio in self.ratios]
        tables = [table([*HEADING, "target"], rows)] if rows else []
        return "\n\n".join([*tables, *self.remarks, *self.verdicts])

    def published(self):
        tables = [table(HEADING, map(Ratio.cells, self.ratios))] if self.ratios else []
        return "\n\n".join([*tables, *self.remarks])


def merged(page, sections):
    """The page's benchmarks with these `sections`, by title, in place of their earlier figures."""
    saved = page.partition("<!-- benchmarks -->")[2].partition("<!-- end -->")[0]
    parts = re.split(r"^### (.+)$", saved, flags=re.MULTILINE)
    texts = dict(zip(parts[1::2], parts[2::2], strict=True))
    texts |= {title: section.published() for title, section in sections.items()}
    return "\n\n".join(f"### {title}\n\n{text.strip()}" for title, text in texts.items())
