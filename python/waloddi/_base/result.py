"""What all results share: strict JSON."""

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import core

FORMAT_VERSION = 1


class Result:
    """The base of the result dataclasses. Fields that start with `_` stay out of the JSON."""

    if not TYPE_CHECKING:
        # What a result shows that was saved before it had this field.
        instruction_set = None

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, with None for any number that is not finite."""
        assert dataclasses.is_dataclass(self)
        names = [field.name for field in dataclasses.fields(self) if field.name[0] != "_"]
        return stamped({name: getattr(self, name) for name in names})

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython and notebooks show what `print` does, and not every field."""
        printer.text(str(self))


def instructions_in_use() -> Any:
    """The field `instruction_set` of a simulated result, whose last digits depend on it."""
    return dataclasses.field(default_factory=core.instruction_set, kw_only=True, compare=False)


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
