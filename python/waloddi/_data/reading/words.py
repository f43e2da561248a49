"""The column names, units and flags that the reader knows."""

import re

from .numbers import Cell


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(words.replace(", ", "|"))


RUNOUT_NAME = _any_of(
    r"(is |right )?(censored, censor, cens, run ?outs?, suspended, suspensions?, survived, "
    r"unbroken)( flag)?"
)
FAILURE_NAME = _any_of(
    r"(is |has )?(failed, failure, fail, event, status, broken, fractured)( flag)?"
)
COUNT_NAME = _any_of(
    r"counts?, qty, quantity, multiplicity, (number|no) of (specimens|items|units)"
)
CLASS_COUNT_NAME = _any_of(r"n, number, freq, frequency")
UPPER_NAME = _any_of(r"upper( class)?( limit| bound| edge)?")
LOWER_NAME = _any_of(r"lower( class)?( limit| bound| edge)?")
GROUP_NAME = _any_of(
    r"(group, batch, lot, class, series, condition, heat, grade, panel)( id| no| number)?"
)
LABEL_NAME = _any_of(
    r"(specimen, spec, sample, serial, test, run, item, unit, part, coupon, row, bearing)? ?"
    r"(id, no, nr, num, number, name, label)?, index, idx, unnamed \d+, s n, sn, rank, "
    r"order, i, probe"
)
VALUE_NAME = _any_of(
    r"values?, x, (fatigue )?li(fe|ves), lifetime, cycles( to failure)?, time, strength"
)

SUMMARY = _any_of(
    r"(sample |grand |sub ?)?(mean, average, avg, total, totals, sum, median, variance, "
    r"std, stdev, "
    r"std dev, st dev, standard deviation, mittelwert, summe, gesamt, moyenne, somme, promedio)"
    r"( value| life| strength| of .*)?"
)
# These could also name a group, so they count only if they stand once in their column.
LONE_SUMMARY = _any_of(r"min, max, minimum, maximum, count, sd, cv, cov, range")

_UNIT = _any_of(
    r"(in )?((x ?)?10\S* ?|(thousands?|millions?|kilo|mega)( of)? ?|[kmg] ?)?"
    r"(cycles?, cyc, rev(olution)?s?, h, hrs?, hours?, min(utes)?, s, sec(onds)?, days?, years?, "
    r"pa, psi, si, n, lbf?, lbs, m, mm, miles, flights, g, (n|kg|kgf|kp) ?/ ?mm(2|²|\^2), %, "
    r"°[cf], µm, hz, units?, pcs, -+, –)"
)

TRUE = frozenset({"1", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai"})
FALSE = frozenset({"0", "no", "n", "false", "f", "nein", "falsch", "non", "faux"})
FAILURE = frozenset(
    {"f", "fail", "failed", "failure", "fracture", "fractured", "broken", "uncensored"}
)
RUNOUT = frozenset(
    {"s", "c", "r", "ro", "susp", "suspended", "suspension", "censored", "right censored"}
    | {"runout", "run out", "survived", "survivor", "unbroken", "no failure", "not failed", "dnf"}
)
UNCLEAR = frozenset({"pass", "passed", "ok", "p"})


def bare_name(cell: Cell) -> str:
    """A name in lower case, without punctuation or a unit in brackets."""
    text = cell_text(cell).casefold()
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", text)))


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def flag_word(cell: Cell) -> str:
    text = cell_text(cell)
    return (
        text[0]
        if re.fullmatch(r"[01][.,]0*(?:[eEdD][-+]?0+)?", text)
        else " ".join(re.split(r"[\s_]+|(?<=\w)-", text.casefold()))
    )


def is_flag(cell: Cell) -> bool:
    return flag_word(cell) in TRUE | FALSE | FAILURE | RUNOUT


def is_unit(cell: Cell) -> bool:
    text = cell_text(cell).casefold()
    return bool(re.fullmatch(r"[(\[].*[)\]]", text) or _UNIT.fullmatch(text))


def is_known_name(cell: Cell) -> bool:
    name = bare_name(cell)
    known = (RUNOUT_NAME, FAILURE_NAME, COUNT_NAME, UPPER_NAME, GROUP_NAME, LABEL_NAME, VALUE_NAME)
    return bool(name) and any(pattern.fullmatch(name) for pattern in known)
