"""An entry for each keyword of `read_sample`. The columns' names give the reader no hint."""

import tempfile
import warnings
from pathlib import Path

import openpyxl

import waloddi

from .entries import Call, effect, near

TABLE = """\
a,b,c,d,e,f,g
10.5,1,x,2,11,north,3
20.5,0,y,1,22,south,4
30.5,0,y,3,33,north,5
40.5,0,z,1,44,south,6
50.5,1,y,1,55,north,7
"""
DATES = "a,b\n01/02/2020,01/03/2020\n01/02/2020,05/02/2020\n01/01/2020,03/04/2020\n"
DATED = {"in_service": "a", "out_of_service": "b", "date_order": "dmy"}


def read(content, **keywords):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", waloddi.DataWarning)
        path = Path(folder, "data")
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, values in content.items():
                sheet = book.create_sheet(name)
                for value in values:
                    sheet.append([value])
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return waloddi.read_sample(path, **keywords)


def of(*names):
    """The table with only these columns."""
    places = ["abcdefg".index(name) for name in names]
    rows = (line.split(",") for line in TABLE.splitlines())
    return ("".join(",".join(row[k] for k in places) + "\n" for row in rows),)


def runouts(*wanted):
    return lambda sample: sample.values[sample.censored].tolist() == list(wanted)


def values(*wanted):
    return lambda sample: sample.values.tolist() == list(wanted)


def dated(keyword, value, check):
    others = {name: given for name, given in DATED.items() if name != keyword}
    return effect(value, check, args=(DATES,), **others)


def starts_at(limit):
    return lambda sample: near(limit)(sample.limits[0][0])


def is_stated(sample):
    return not sample.recording.assumed


INSPECTED = {"args": ("a,e\n10,20\n10,20\n20,30\n30,40\n",), "lower": "a", "upper": "e"}
MARKED = {"args": of("a", "c"), "status": "c"}
IN_DAYS = values(29, 4, 93)
PLACES = ("north", "south") * 2 + ("north",)

CALLS = {
    "read_sample": Call(
        read,
        of("a"),
        column=effect("e", values(11, 22, 33, 44, 55), args=of("a", "e")),
        censored=effect("b", runouts(10.5, 50.5), args=of("a", "b"), column="a"),
        failed=effect("b", runouts(20.5, 30.5, 40.5), args=of("a", "b"), column="a"),
        left_censored=effect("b", starts_at(-float("inf")), args=of("a", "b"), column="a"),
        status=effect(
            "f",
            runouts(20.5, 40.5),
            args=(
                "a,e,f\n10.5,south,north\n20.5,north,south\n30.5,north,north\n40.5,north,south\n",
            ),
            runout_mark="south",
        ),
        runout_mark=effect("x", runouts(10.5), **MARKED),
        failure_mark=effect("y", runouts(10.5, 40.5), **MARKED),
        left_mark=effect("x", starts_at(-float("inf")), runout_mark="z", **MARKED),
        interval_mark=effect(
            "x",
            lambda s: s.is_interval,
            args=("a,e,c\n10.5,11,x\n20.5,20.5,y\n30.5,30.5,y\n40.5,,z\n",),
            lower="a",
            upper="e",
            status="c",
            runout_mark="z",
            failure_mark="y",
        ),
        runout_at=effect(40, runouts(40.5, 50.5)),
        counts=effect("d", lambda s: s.n == 8, args=of("a", "d"), column="a"),
        runout_values=effect("e", runouts(11, 22, 33, 44, 55), args=of("a", "e"), column="a"),
        runout_counts=effect(
            "d", lambda s: s.n_runouts == 8, args=of("a", "d", "g"), column="a", counts="g"
        ),
        lower=effect("a", starts_at(10.5), args=of("a", "e"), upper="e"),
        upper=effect("e", lambda s: s.limits[1][0] == 11, args=of("a", "e"), lower="a"),
        entry=effect(
            "g", lambda s: s.entry is not None and s.entry[0] == 3, args=of("a", "g"), column="a"
        ),
        mode=effect("f", lambda s: s.modes == PLACES, args=of("a", "f")),
        in_service=dated("in_service", "a", IN_DAYS),
        out_of_service=dated("out_of_service", "b", IN_DAYS),
        date_order=dated("date_order", "dmy", IN_DAYS),
        as_of=dated("as_of", "2020-04-01", runouts(91)),
        group=effect("f", lambda s: s.groups == PLACES, args=of("a", "f")),
        batch=effect("f", lambda s: s.batches == PLACES, args=of("a", "f")),
        ignore=effect("a", values(11, 22, 33, 44, 55), args=of("a", "e")),
        sheet=effect("two", values(7, 8, 9), args=({"one": [1, 2, 4], "two": [7, 8, 9]},)),
        delimiter=effect("!", values(2, 4, 9), args=("a!b\nx!2\ny!4\nz!9\n",)),
        decimal=effect(",", values(1.25, 2.5, 3.125), args=("1,250\n2,500\n3,125\n",)),
        encoding=effect("koi8-r", lambda s: s.name == "ж", args=("ж\n1\n2\n4\n".encode("koi8-r"),)),
        header_line=effect(2, values(3, 5, 8), args=("1\n2\n3\n5\n8\n",)),
        resolution=effect(0.5, starts_at(10.25)),
        rounding=effect("up", starts_at(10), resolution=0.5),
        significant_figures=effect(2, starts_at(115), args=("120\n85\n43\n",)),
        stop=effect(60, lambda s: s.censoring == "fixed-time"),
        inspections=effect([10, 20, 30, 40], is_stated, **INSPECTED),
        period=effect(10, is_stated, **INSPECTED),
        watched_until=effect(
            9,
            lambda s: "watched up to 9" in str(s.recording),
            args=("a,e\n5,5\n10,20\n20,30\n",),
            lower="a",
            upper="e",
            period=10,
        ),
        strict=effect(
            True, lambda r: isinstance(r, waloddi.InputError), args=("a\n1\n2\n1e7\n1e7\n1e7\n",)
        ),
    )
}
