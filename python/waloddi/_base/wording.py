"""The wording of numbers, lists and tables."""

from collections.abc import Mapping, Sequence


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def figure(value: float, digits: int = 5) -> str:
    """A number to `digits` significant figures, in plain notation for as long as that is short."""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e10 else f"{value:.{digits}g}"


def params_text(params: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {figure(value)}" for name, value in params.items())


def printable(text: str) -> str:
    """Users' text, with control characters shown rather than obeyed."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns; the first row is the heading."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
