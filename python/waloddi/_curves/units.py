"""Whether the levels are stresses or temperatures, from what was given and from their heading."""

import re
import unicodedata
from typing import Any

from .._base.errors import InputError

_SPELLINGS = {"c": "°C", "k": "K", "f": "°F", "celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}
_OF_STRESS = ("power", "fatigue-limit", "random-limit")


def heading_of(stress: Any, name: str | None) -> str | None:
    """The name that was given, or a pandas column's own."""
    own = getattr(stress, "name", None) if name is None else name
    return own if isinstance(own, str) and own else None


def unit_for(
    relation: str | None, unit: str | None, heading: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """The temperature's unit, or None for a stress; and a warning if that had to be assumed."""
    if unit == "none":
        if relation == "arrhenius":
            raise InputError("arrhenius is for a temperature, so the unit cannot be none")
        return None, ()
    chosen = None if unit is None else _named(unit)
    is_temperature, written = _read(heading or "", bool(chosen) or relation == "arrhenius")
    if chosen and written and chosen != written:
        raise InputError(
            f"the unit is given as {chosen}, but the heading {heading!r} says {written}"
        )
    if is_temperature and relation in _OF_STRESS:
        what = f"{heading!r} is a temperature" if unit is None else "a unit was given"
        raise InputError(
            f"{relation} is a relation for a stress, and {what}; take arrhenius or parabola, or "
            "give the unit as none"
        )
    if heading == "K" and not is_temperature and relation not in _OF_STRESS:
        return "K", (
            "'K' is taken for a temperature in kelvin; for a stress, give the unit as none",
        )
    if not is_temperature:
        return None, ()
    assumed = f"{heading!r} is taken to be in °C; give the unit if it is K or F"
    return chosen or written or "°C", (assumed,) if heading and not (chosen or written) else ()


def _words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).lower()
    return re.findall(r"°|deg(?:rees?)?(?=[cfk]?\b)|[^\W\d_]+", plain.replace("_", " "))


def _is_degree(word: str) -> bool:
    return word in ("°", "deg", "degree", "degrees")


def _named(unit: object) -> str:
    words = [word for word in _words(str(unit)) if not _is_degree(word)]
    if len(words) != 1 or words[0] not in _SPELLINGS:
        raise InputError(f"unknown unit {unit!r}; choose from C, K and F, or none for a stress")
    return _SPELLINGS[words[0]]


def _read(heading: str, known: bool) -> tuple[bool, str | None]:
    """Whether a heading names a temperature, if that is not `known`, and the unit that it shows."""
    words = _words(re.sub(r"(?<=[a-z])(?=[CFK]\b)", " ", heading))
    units = [word for word in words if word in _SPELLINGS]
    others = [word for word in words if word not in _SPELLINGS and not _is_degree(word)]
    # A unit alone settles it only if nothing else is named: "stress at 20 °C" is a stress.
    spelt_out = bool(units) and (len(units[-1]) > 1 or any(map(_is_degree, words)))
    named = any(word == "temp" or word.startswith(("temperat", "températ")) for word in others)
    if known or named or (spelt_out and not others) or (units and others == ["t"]):
        return True, _SPELLINGS[units[-1]] if units else None
    return False, None
