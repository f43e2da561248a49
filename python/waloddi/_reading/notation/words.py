"""The column names and units that the reader knows.

A name lets a column be used without a question. No column is passed over for lack of one.
"""

import re
from functools import cached_property, lru_cache

from .cells import Cell, cell_text


class Words:
    """A pattern that is compiled when it is first needed, since a file needs few of them."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern)

    def fullmatch(self, text: str) -> bool:
        return self._compiled.fullmatch(text) is not None

    def search(self, text: str) -> bool:
        return self._compiled.search(text) is not None


def any_of(words: str) -> Words:
    return Words(words.replace(", ", "|"))


def _with_word(words: str) -> Words:
    """A name that has one of the words anywhere in it."""
    return any_of(rf"(.* )?({words})( .*)?")


def _among(fillers: str, words: str) -> Words:
    """A name that has one of the words, and otherwise only fillers."""
    return any_of(rf"(({fillers}) )*({words})( ({fillers}))*( \d)?")


_RUNOUTS = (
    r"(right )?(censored, censor, cens), run ?outs?, suspended, suspensions?, survived, "
    r"survivors?, unbroken, unfailed, durchl(ä|ae)ufer, zensiert, censur[ée]e?s?, censurad[oa]s?"
)
_FAILURES = (
    r"failed, failures?, fail, broken, fractured, ausf(a|ä|ae)lle?, ausgefallen, "
    r"br(u|ü|ue)che?, gebrochen, défaillances?, ruptures?, fall[ao]s?"
)
_LIVES = r"times?, cycles, hours, li(fe|ves), ages?, miles, km"
_COUNTS = r"counts?, qty, quantity, multiplicity"
_NUMBER_OF = rf"{_COUNTS}, number, num, no, nr, n, of, freq, frequency, anzahl, units, items"

# What 1 or yes means in a column of flags.
RUNOUT_NAME = any_of(rf"(is )?({_RUNOUTS})( flag)?")
FAILURE_NAME = any_of(rf"(is |has )?({_FAILURES}, event, status)( flag)?")
BELOW_NAME = any_of(
    r"(is )?(left cens(or(ed)?)?, non ?detect(ed)?, below (the )?(detection.*, lod, loq), bdl)"
)
# Programs differ on what 1 means under these names.
TWO_WAY_NAME = any_of(r"(status, cens, censor)( flag)?")
# These do not say on which side of its number an item lies.
CENSORING_NAME = _with_word(r"cens\w*, zens\w*")
STATUS_NAME = _with_word(
    rf"{_RUNOUTS}, {_FAILURES}, cens\w*, status, state, outcome, result, event, delta, flag, "
    r"indicator, disposition, zustand, ergebnis, [ée]tat, statut, résultat, estado, stato, esito"
)
MODE_NAME = any_of(
    r"((failure, fracture) )?(mode, cause, mechanism, reason)s?( of failure)?( code)?, "
    r"(failure, fault, defect) (type, code), type of failure, failure(mode, cause), "
    r"failed (part, component), (ausfall, fehler, versagens, schadens)(art, ursache, modus), "
    r"(mode, cause) de (défaillance, rupture, panne), (modo, causa) d[ei] (fall[ao], falha, guasto)"
)

# Failures and runouts side by side, as values or as counts.
FAILURE_LIST_NAME = _among(rf"{_LIVES}, data, values, at, to", _FAILURES)
RUNOUT_LIST_NAME = _among(rf"{_LIVES}, data, values, at, to", _RUNOUTS)
PLURAL_HEADING = any_of(
    r"failures, suspensions, run ?outs, survivors, right censored, .+ (times, data, values), "
    r"ausf(ä|ae)lle, br(ü|ue)che, durchl(ä|ae)ufer"
)
FAILURE_COUNT_NAME = _among(_NUMBER_OF, rf"{_FAILURES}, events, deaths")
RUNOUT_COUNT_NAME = _among(_NUMBER_OF, rf"{_RUNOUTS}, removed, withdrawn")

COUNT_NAME = any_of(rf"{_COUNTS}, (number|no) of (specimens|items|units)")
# Counts if the cells agree, and another column can hold the values.
LIKELY_COUNT_NAME = any_of(
    r"(number, num, no, nr, n, count, qty)( of)? (specimens, items, units, events, failures, "
    r"samples, parts, pieces, observations, cases), (unit, item, specimen, event) count, "
    r"number in state, anzahl, st(ü|ue)ckzahl, h(ä|ae)ufigkeit, effectifs?, cantidad, quantit[éà]"
)
# Counts beside limits or lists. Beside plain values they may be hertz, cycles or serial numbers.
POSSIBLE_COUNT_NAME = any_of(rf"({_COUNTS}, n, number, freq, frequency)( \d)?")
COUNT_HINT = any_of(
    rf"{LIKELY_COUNT_NAME.pattern}, (.* )?({_COUNTS}, freq(uency)?, at risk)( .*)?, "
    r"n, num(ber)?, weights?, wt, units, items, specimens"
)

CLASS_LIMIT_NAME = any_of(r"upper( class)?( limit| bound| edge)?")
_LIMIT = rf"{_LIVES}, class, limit, bound, edge, endpoint, interval, inspection, state, value, of"
LOWER_NAME = _among(
    _LIMIT,
    r"lower, left, start, begin, from, low?, min(imum)?, [tx]? ?l, lb, (t, time) ?1, "
    r"(last, previous) (inspected, inspection, ok, good, seen, pass(ed)?, intact, working), "
    r"von, unter(e, e ?grenze, grenze), "
    r"début, (borne )?inférieure?, inferior, desde",
)
UPPER_NAME = _among(
    _LIMIT,
    r"upper, right, end, stop, to, hi(gh)?, max(imum)?, [tx]? ?[ru], ub, (t, time) ?2, "
    r"(first )?found( failed)?, first (fail(ed|ure)?, bad, seen failed), "
    r"bis, ober(e, e ?grenze, grenze), fin, (borne )?supérieure?, "
    r"superior, hasta",
)

# The age at which an item came under watch.
ENTRY_NAME = _among(
    rf"{_LIVES}, years, months, days, h, at, of, on, left, late, delayed, study, d, de, di, "
    r"[âa]ge, edad, età, alter, bei",
    r"entry, entered, trunc(ation|ated)?, ltrunc, entry(age, time), eintritt(salter, szeit)?, "
    r"entr[ée]e, entrada, ingresso",
)
IN_SERVICE_NAME = _with_word(
    r"in ?service, install\w*, commission\w*, start(ed)?, fitted, inbetriebnahme, einbau\w*, "
    r"mise en service, instala\w*"
)
OUT_OF_SERVICE_NAME = _with_word(rf"{_FAILURES}, out of service, ausfall\w*, panne")
AS_OF_NAME = _with_word(
    r"as of, asof, study, cut ?off, extract\w*, report\w*, today, last, censor\w*, stichtag"
)
# What is measured in traces, down to a limit of detection.
TRACE_NAME = Words(r"[ck]on[cz]entra|\bconc\b|\bpp[mb]\b|\b[mµμun]g ?/ ?(k?g|m?l|m3)\b")

_BATCHES = r"batch, lot, heat, melt, charge, los, lote, lotto"
BATCH_NAME = any_of(
    rf"((material, production, prepreg, resin, fib(er|re), cure) )?({_BATCHES})"
    r"( ?(id, no, nr, num, number, nummer, code, name))?"
)
GROUP_NAME = any_of(
    r"(group, batch, lot, class, series, condition, heat, grade, panel)( id| no| number)?"
)
LEVEL_NAME = any_of(r"(stress, load, strain, temp(erature)?)( level| amplitude| range)?( \w{1,3})?")
STRESS_NAME = _with_word(
    r"stress, load, strain, amplitude, force, torque, pressure, temp(erature)?, voltage, level, "
    r"s, sa, smax, sigma, σa?, \w*spannung\w*, last, temperatur, contrainte, température, tensión"
)
LABEL_NAME = any_of(
    r"(specimen, spec, sample, serial, test, run, item, unit, part, coupon, row, bearing)? ?"
    r"(id, no, nr, num, number, name, label)?, index, idx, unnamed \d+, s n, sn, rank, "
    r"order, i, probe"
)
VALUE_NAME = any_of(
    r"values?, x, (fatigue )?li(fe|ves), lifetime, cycles( to failure)?, time, strength"
)
LIFE_NAME = _with_word(
    rf"{_LIVES}, \w*cycles?, lifetime, duration, days, weeks, months, years, ttf, \w*dauer, durée"
)
CLOCK_NAME = _with_word(r"time, timestamp, date, clock, start(ed)?, end(ed)?, \w*zeit, heure")
REMARK_NAME = _with_word(
    r"notes?, remarks?, comments?, description, bemerkung(en)?, kommentar, remarques?"
)
# What was done to a specimen, or by whom.
SETTING_NAME = _with_word(
    r"stress, load, strain, amplitude, force, torque, pressure, temp(erature)?, humidity, speed, "
    r"voltage, ratio, level, diameter, thickness, width, length, area, material, alloy, operator, "
    r"rig, machine, supplier, vendor, lab, site, position, orientation, direction, year, date, "
    r"model, finish, treatment, coating, environment, \w*spannung, last, temperatur, contrainte"
)

SUMMARY = any_of(
    r"(sample |grand |sub ?)?(mean, average, avg, total, totals, sum, median, variance, "
    r"std, stdev, "
    r"std dev, st dev, standard deviation, mittelwert, summe, gesamt, moyenne, somme, promedio)"
    r"( value| life| strength| of( .*)?)?"
)
# These could also name a group, so they count only if they stand once in their column.
LONE_SUMMARY = any_of(r"min, max, minimum, maximum, count, sd, cv, cov, range")

_UNIT = any_of(
    r"(in )?((x ?)?10\S* ?|(thousands?|millions?|kilo|mega)( of)? ?|[kmg] ?)?"
    r"(cycles?, cyc, rev(olution)?s?, h, hrs?, hours?, min(utes)?, s, sec(onds)?, days?, years?, "
    r"pa, psi, si, n, lbf?, lbs, m, mm, miles, flights, g, (n|kg|kgf|kp) ?/ ?mm(2|²|\^2), %, "
    r"°[cf]?, deg(rees)?, rad, n ?[.·]?m, rpm, v, µm, hz, units?, pcs, -+, –)"
)
_KNOWN = (
    RUNOUT_NAME,
    FAILURE_NAME,
    COUNT_NAME,
    CLASS_LIMIT_NAME,
    GROUP_NAME,
    LABEL_NAME,
    VALUE_NAME,
)


@lru_cache(maxsize=1024, typed=True)
def bare_name(cell: Cell) -> str:
    """A name in lower case, without punctuation or a unit in brackets."""
    text = re.sub(r"^\s*#\s*(?=[^\W\d_])", "number ", cell_text(cell)[:200].casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", text)))


def is_unit(cell: Cell) -> bool:
    text = cell_text(cell).casefold()
    return bool(re.fullmatch(r"[(\[].*[)\]]", text) or _UNIT.fullmatch(text))


def has_measure(name: str) -> bool:
    """Whether a name ends in the unit of something measured, such as (MPa) or _hz."""
    found = re.search(r"[(\[]([^)\]]+)[)\]]$|[ _/](\w{2,})$", name.casefold())
    unit = found and (found[1] or found[2]).strip()
    return bool(unit and _UNIT.fullmatch(unit) and not re.fullmatch(r"units?|pcs|n|-+|–", unit))


def is_known_name(cell: Cell) -> bool:
    name = bare_name(cell)
    return bool(name) and any(pattern.fullmatch(name) for pattern in _KNOWN)
