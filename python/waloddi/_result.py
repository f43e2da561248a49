"""What all results share: strict JSON, and the wording of numbers and tables."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

FORMAT_VERSION = 1


class Result:
    """The base of the result dataclasses. Fields that start with `_` stay out of the JSON."""

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, with None for any number that is not finite."""
        assert dataclasses.is_dataclass(self)
        names = [field.name for field in dataclasses.fields(self) if field.name[0] != "_"]
        return stamped({name: getattr(self, name) for name in names})


def stamped(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, **plain(fields)}


def plain(value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return {key: item for key, item in value.to_dict().items() if key != "format_version"}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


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
