"""The words and signs that people write in cells."""

import re
import unicodedata

from .cells import Cell, cell_text
from .dates import is_date
from .numbers import Side
from .words import any_of

TRUE = frozenset({"1", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai", "si", "sí"})
FALSE = frozenset({"0", "no", "n", "false", "f", "nein", "falsch", "non", "faux"})
# These mean a runout only beside a word for a failure.
PASSED = frozenset({"pass", "passed", "p", "ok", "okay", "good", "io", "i.o."})
UNKNOWN = frozenset({"", "-", "–", "—", "?", "na", "n/a", "nan", "null", "unknown", "tbd"})
DITTOS = frozenset({'"', "''", "”", "“", "„", "〃", "»", '-"-', "-//-", "ditto", "do.", "idem"})
_OPEN_END = frozenset({"", "*", "-", "–", "—", ".", "na", "n/a", "nan", "nat", "null", "none"})
INFINITY = any_of(r"[-+−]?(inf, infinity, ∞)")

_FAILED = (
    r"fail(ed|ure|s)?, fractured?, broken?, break, ruptured?, cracked, dead, died, death, "
    r"bruch, gebrochen, ausfall, ausgefallen, defekt, défaillant, défaillance, rompue?, "
    r"fall[ao], fallad[oa], rot[oa], rotura, rott[oa], guasto"
)
_CENSORED = r"run ?outs?, susp(ended|ension)?, (right ?)?cens(or|ored)?"
_IS_CENSORED = r"cens(or(ed)?)?, zensiert, censur[ée]e?, censur[ao][dt][oa]"
_FAILURE = any_of(
    rf"f, event, exact, (un|not )censored, ({_FAILED})( (at|in|on|by|near|after) .*| \(.*\))?"
)
_RUNOUT = any_of(
    rf"[scr], ro, dnf, ({_CENSORED})( (at|after) .*| \(.*\))?, surviv(ed|or|ing), "
    rf"(no|not|non|did not|without|kein|nicht|ohne|sans|sin) ({_FAILED}), un(broken|failed), "
    r"durchl(ä|ae)ufer, zensiert, censur[ée]e?, censurad[oa], suspendido, "
    rf"rechts ?zensiert, ({_IS_CENSORED}) ([àa] droite, (a|por) la derecha, a destra), "
    r"(ü|ue)berlebt, survécu, survivante?, sobrevivi(ó|ente)"
)
# These also describe other things than a test: a coating is removed, and a seal intact.
_UNFINISHED = any_of(
    r"(still )?(running, working, operating, operational, in (service|use|operation|test), alive, "
    r"intact, active), ongoing, removed, withdrawn, stopped, aborted, discontinued, terminated, "
    r"interrupted, läuft, in betrieb, intakt, abgebrochen, en (service|marche|servicio)"
)
_BELOW = any_of(
    rf"(left, links) ?({_IS_CENSORED}), ({_IS_CENSORED}) ([àa] gauche, (a|por) la izquierda, "
    r"a sinistra), non ?detect(ed)?, not detected, bdl, (<|below) ?(lod, loq, dl, detection.*)"
)
_WITHIN = any_of(rf"intervall? ?({_IS_CENSORED}), ({_IS_CENSORED}) (par, por) intervall?[eo]s?")
# These tell the side only in a column that is about censoring: a bearing, too, is left or right.
_DIRECTIONS = {
    Side.BELOW: any_of(r"l, left, links, ([àa] )?gauche, izquierda, sinistra, esquerda, <=?, ≤"),
    Side.ABOVE: any_of(r"r, right, rechts, ([àa] )?droite, derecha, destra, direita, >=?, ≥"),
    Side.WITHIN: any_of(r"i, intervall?[eo]?"),
    Side.AT: any_of(r"e, exa[ck]t[eoa]?, esatto, none, observed, complete, ="),
}
_NO_MODE = any_of(r"none, nil, keine?r?, aucune?, ningun[oa]?, nessun[oa]?, nenhum, geen")
_ERROR_VALUE = re.compile(r"#(?:#+|NV|[^\sa-z]*[!?/][^\sa-z]*)|Err:\d+")

NAMES_A_RUNOUT = any_of(r"run ?out, suspen, censor")
HINTS_AT_RUNOUT = any_of(
    rf"{NAMES_A_RUNOUT.pattern}, surviv, \b(no|not|non|without|un) ?({_FAILED})\b, "
    r"\b(running, stopped, removed, withdrawn, aborted, terminated, discontinued, in service)\b, "
    r"end of test, durchl(ä|ae)uf"
)


def flag_word(cell: Cell) -> str:
    """A mark in the one spelling that is looked up. Every date is the same mark."""
    text = cell_text(cell)
    if is_date(text):
        return "date"
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    # "Failed." is "Failed", but "i.o." keeps its points.
    text = text[:-1] if text.endswith(".") and text[:-1].replace(" ", "").isalpha() else text
    if whole := re.fullmatch(r"(-?\d+)[.,]0*(?:[eEdD][-+]?0+)?", text):
        return whole[1]
    return " ".join(re.split(r"[\s_]+|(?<=\w)-", text.casefold()))


def meaning(word: str) -> Side | None:
    """What a word says of an item, whatever its column is called."""
    if _FAILURE.fullmatch(word):
        return Side.AT
    if is_runout(word) or _UNFINISHED.fullmatch(word):
        return Side.ABOVE
    if _WITHIN.fullmatch(word):
        return Side.WITHIN
    return Side.BELOW if _BELOW.fullmatch(word) else None


def direction(word: str) -> Side | None:
    """What a word such as "left" says, in a column that gives the kind of censoring."""
    return next((side for side, words in _DIRECTIONS.items() if words.fullmatch(word)), None)


def flag_meanings(seen: set[str], yes: Side) -> dict[str, Side]:
    """The marks among `seen` that say yes or no."""
    # F is false beside T, and a failure beside S.
    false = FALSE if "t" in seen else FALSE - {"f"}
    no = Side.ABOVE if yes == Side.AT else Side.AT
    return dict.fromkeys(seen & TRUE, yes) | dict.fromkeys(seen & false, no)


def says_none(word: str) -> bool:
    return bool(_NO_MODE.fullmatch(word))


def names_no_mode(text: str) -> bool:
    word = flag_word(text)
    return says_none(word) or word in _OPEN_END


def is_runout(word: str) -> bool:
    """Whether the word means a runout and nothing else."""
    return bool(_RUNOUT.fullmatch(word))


def is_flag(cell: Cell) -> bool:
    word = flag_word(cell)
    return word in TRUE | FALSE or meaning(word) is not None


def fault(text: str) -> str | None:
    """What is wrong with a cell that a spreadsheet could not fill."""
    if _ERROR_VALUE.fullmatch(text):
        return "is an error value; correct it"
    if re.match(r"=[^=]", text):
        return "is a formula that was never calculated; open the file in a spreadsheet and save it"
    return None


def is_open_end(text: str) -> bool:
    """Whether a cell stands for the missing limit of an interval."""
    word = text.casefold()
    return word in _OPEN_END or bool(INFINITY.fullmatch(word))


def opens(text: str, side: Side) -> bool:
    """Whether a cell in place of a limit, such as * or Survived, leaves that side open."""
    word = flag_word(text)
    if is_open_end(text) or (len(word) > 1 and meaning(word) == side):
        return True
    return side == Side.ABOVE and (word in PASSED or word in ("never", "s", "c"))
