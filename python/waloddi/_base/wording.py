"""The wording of numbers, lists and tables."""

import sys
import unicodedata
from collections.abc import Mapping, Sequence

_PLAIN_SPELLINGS = {
    "±": "+/-",
    "×": "x",
    "·": "*",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "∞": "inf",
    "√": "sqrt",
    "→": "->",
    "°": "deg",
    "µ": "u",
    "ß": "ss",
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„", '"'),
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """A list in a sentence. Words that have a comma of their own are quoted, to tell them apart."""
    if any(", " in word and word[0] not in "'\"" for word in words) and words[1:]:
        words = [repr(word) for word in words]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def figure(value: float, digits: int = 5) -> str:
    """A number to `digits` significant figures, in plain notation for as long as that is short."""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e10 else f"{value:.{digits}g}"


def params_text(params: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {figure(value)}" for name, value in params.items())


def without_controls(text: str) -> str:
    """Users' text, with control characters shown rather than obeyed."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def printable(text: str) -> str:
    """A line for the console: without control characters, or any that it cannot encode."""
    return encodable(without_controls(text))


def encodable(text: str, encoding: str | None = None) -> str:
    """The text with a plain spelling of whatever the encoding, or standard output's, lacks."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(
        c if _can_encode(c, encoding) else _in_ascii(c, before)
        for before, c in zip(f" {text}", text, strict=False)
    )


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeError:
        return False
    return True


def _in_ascii(character: str, before: str) -> str:
    if character in _PLAIN_SPELLINGS:
        return _PLAIN_SPELLINGS[character]
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(_PLAIN_SPELLINGS.get(c, c) for c in parts if not unicodedata.combining(c))
    if bare.isascii():
        return f"^{bare}" if character in _SUPERSCRIPTS and before not in _SUPERSCRIPTS else bare
    description = unicodedata.name(bare[0], "")
    if description.startswith("GREEK"):
        name = description.split()[-1].replace("LAMDA", "LAMBDA")
        return name.capitalize() if character.isupper() else name.lower()
    return character.encode("ascii", "backslashreplace").decode()


def _width(text: str) -> int:
    """The columns that the text takes on a console."""
    spacing = [c for c in text if not unicodedata.combining(c)]
    return len(spacing) + sum(unicodedata.east_asian_width(c) in "WF" for c in spacing)


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns; the first row is the heading."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(_padded, row, widths)).rstrip() for row in cells)


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - _width(cell))
