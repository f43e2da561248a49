"""Turns a text file's bytes into characters."""

import codecs
import re

from ..._base.errors import InputError
from ..notation.numbers import is_number
from .rows import Origin

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Between them, these have every common way to write ≥, ≤, a minus sign or a no-break space.
_CODE_PAGES = ("cp1252", "cp850", "cp437", "mac_roman", "gbk", "shift_jis", "euc_kr", "big5")
_FOREIGN_NUMBER = re.compile(
    rb"(?<![^\s,;|\"])(?=[\d.,]{0,30}[\x80-\xff])[\d.,\x80-\xff]{2,40}(?![^\s,;|\"])"
)
_STRUCTURE = re.compile(r"[^0-9.,;|\t\n\"<>]+")


def decode(content: bytes, encoding: str | None, origin: Origin) -> str:
    name = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding:
        origin.options["encoding"] = encoding
    head = content[:4096]
    if name is None and head.count(0) > len(head) // 4:
        name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(name or "utf-8")
        if name:
            # A codec such as utf-7 can give half a character, which nothing later can hold.
            text.encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if name:
            raise InputError(f"it is not {name} text; give its encoding (--encoding)") from None
        text = _decode_by_guess(content, origin)
    if "\0" in text:
        raise InputError("it is not text, a workbook or a .npy file")
    return text.lstrip("\ufeff")


def _decode_by_guess(content: bytes, origin: Origin) -> str:
    foreign = {k: line for k, line in enumerate(content.splitlines(), 1) if not line.isascii()}
    name = _code_page(b"\n".join(foreign.values()))
    if b"\0" not in content:
        _refuse_spoilt_numbers(foreign, name)
    origin.guessed_encoding = True
    origin.notes.append(f"encoding taken to be {name}")
    origin.guesses.append(f"the encoding is {name}")
    origin.options["encoding"] = name
    return content.decode(name, errors="replace")


def _code_page(foreign: bytes) -> str:
    """The likeliest code page that leaves every digit and delimiter as it is."""
    # Scattered accents are Western; a few letters are too little for the detector to go on.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    unicode = ["utf_16", "utf_16_be", "utf_16_le", "utf_32"]
    best = from_bytes(foreign[:200_000], cp_exclusion=unicode).best()
    if best is None or "0,;\n".encode(best.encoding) != b"0,;\n":
        return "cp1252"
    guessed, bytewise = (
        _STRUCTURE.sub("", foreign.decode(name, errors="replace"))
        for name in (best.encoding, "latin-1")
    )
    return best.encoding if guessed == bytewise else "cp1252"


def _refuse_spoilt_numbers(foreign: dict[int, bytes], guess: str) -> None:
    """A cell that is a number in another code page must not pass for a name or a label."""
    for number, line in foreign.items():
        for found in _FOREIGN_NUMBER.findall(line):
            for cell in (found, *found.split(b",")):
                if cell.isascii() or is_number(cell.decode(guess, errors="replace").strip()):
                    continue
                for page in _CODE_PAGES:
                    if is_number(text := cell.decode(page, errors="replace").strip()):
                        raise InputError(
                            f"it is not UTF-8, and what line {number} says depends on its code "
                            f"page: in {page} it has the number {text!r}; give the encoding "
                            f"(such as --encoding {page})"
                        )
