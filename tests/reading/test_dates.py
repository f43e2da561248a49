"""Lives from dates, in text, workbooks and frames."""

import io
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from waloddi import InputError, Sample, read_sample

END = date(2024, 6, 30)
FLEET = [
    (date(2020, 1, 4), date(2023, 8, 25)),
    (date(2018, 9, 23), date(2022, 12, 13)),
    (date(2020, 12, 9), None),
    (date(2018, 7, 28), date(2020, 2, 29)),
    (date(2020, 5, 1), None),
    (date(2019, 3, 17), date(2022, 3, 2)),
]
LIVES = [((out or END) - start).days for start, out in FLEET]
RUNNING = [out is None for _, out in FLEET]
COLUMNS = {"in_service": "installed", "out_of_service": "failed_on"}


def fleet(write=str, running="", delimiter=","):
    rows = [["asset", "installed", "failed_on", "study_end"]]
    for k, (start, out) in enumerate(FLEET):
        rows.append([f"M{k}", write(start), write(out) if out else running, write(END)])
    return "\n".join(map(delimiter.join, rows))


def assert_is_the_fleet(sample):
    assert (sample.values.tolist(), sample.censored.tolist()) == (LIVES, RUNNING)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%Y-%m-%d 00:00:00",
        "%Y-%m-%dT08:30:00Z",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%m-%y",
        "%m/%d/%y",
        "%m/%d/%Y 1:05 PM",
        "%d-%b-%y",
        "%d %B %Y",
        '"%A, %B %d, %Y"',
        "%Y年%m月%d日",
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_forms_of_a_date(read, form, delimiter):
    text = fleet(lambda day: day.strftime(form), delimiter=delimiter)
    assert_is_the_fleet(read(text, **COLUMNS, as_of="study_end"))


@pytest.mark.parametrize(
    "months",
    [
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
    ],
)
def test_months_in_other_languages(read, months):
    text = fleet(lambda day: f"{day.day}. {months.split()[day.month - 1]} {day.year}")
    assert_is_the_fleet(read(text, **COLUMNS, as_of=4))


@pytest.mark.parametrize("running", ["", "-", "NA", "NULL", "in service", "9999-12-31"])
@pytest.mark.parametrize("as_of", ["2024-06-30", "30/06/2024", END, np.datetime64(END)])
def test_items_still_in_service(read, running, as_of):
    assert_is_the_fleet(read(fleet(running=running), **COLUMNS, as_of=as_of, strict=True))


def test_the_as_of_date_is_the_stop_of_the_failed_items_too(read):
    stated = Sample(LIVES, RUNNING).recorded(stop=[(END - start).days for start, _ in FLEET])
    found = read(fleet(), **COLUMNS, as_of=4).recording
    assert found == stated.recording != Sample(LIVES, RUNNING).recording


def test_a_spreadsheets_day_numbers(read):
    text = fleet(lambda day: str((day - date(1899, 12, 30)).days))
    assert_is_the_fleet(read(text, **COLUMNS, as_of=END, ignore=4))
    with pytest.raises(InputError, match=r"line 2.*'2020' is not a date"):
        read(fleet(lambda day: str(day.year)), **COLUMNS, as_of=END)


def test_times_of_day_and_zones(read):
    rows = [
        "2024-01-01 18:00,2024-01-03 06:00",
        "2024-03-30T12:00+01:00,2024-03-31T19:00+02:00",
        "1 Jan 2024 12:00 AM,5 Jan 2024 12:00 PM",
    ]
    sample = read("\n".join(["a,b", *rows]), in_service=1, out_of_service=2)
    assert sample.values.tolist() == [1.5, 1.25, 4.5]


def test_the_order_is_settled_by_any_date_or_asked(read):
    text = "a,b\n01/02/2020,03/04/2021\n05/01/2020,02/06/2021\n02/02/2020,{}/07/2021\n"
    dates = {"in_service": 1, "out_of_service": 2}
    with pytest.raises(InputError, match=r"line 2.*2020-02-01 .--date-order dmy.*2020-01-02"):
        read(text.format("12"), **dates)
    assert read(text.format("13"), **dates, strict=True).values[0] == 427
    assert read(text.format("12"), **dates, date_order="mdy").values[0] == 427
    assert read(text.format("12"), **dates, date_order="mdy").values[1] == 281
    assert read(text.format("12"), **dates, date_order="dmy").values[1] == 514
    with pytest.raises(InputError, match=r"line 4.*'13/07/2021' is not a date"):
        read(text.format("13"), **dates, date_order="mdy")
    with pytest.raises(InputError, match="ambiguous date"):
        read(fleet(), **COLUMNS, as_of="06/07/2024")


def test_a_column_in_both_orders_is_refused(read):
    text = "a,b\n13/02/2020,2021-01-01\n25/01/2020,2021-03-01\n02/14/2020,2021-02-01\n"
    with pytest.raises(InputError, match=r"line 4.*'02/14/2020' is not a date"):
        read(text, in_service=1, out_of_service=2)


def test_years_of_two_digits_may_come_first(read):
    text = fleet(lambda day: day.strftime("%y/%m/%d"))
    with pytest.raises(InputError, match="--date-order ymd"):
        read(text, **COLUMNS, as_of=4)
    assert_is_the_fleet(read(text, **COLUMNS, as_of=4, date_order="ymd"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2022-12-13", "2017-12-13", "line 3.*before the item went into service"),
        ("2022-12-13", "2022-02-30", "line 3.*not a date"),
        ("2022-12-13", "2022-12", "line 3.*not a date"),
        ("2018-09-23", "", "line 3.*empty cell"),
        ("2020-12-09", "2024-12-09", "line 4.*after the as-of date"),
        (",,2024-06-30", ",,", "line 4.*--as-of"),
    ],
)
def test_faulty_dates_are_named_with_their_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(fleet().replace(old, new), **COLUMNS, as_of=4)


def test_an_earlier_as_of_date_turns_later_failures_into_runouts(read_warned):
    sample = read_warned("1 item left service after", fleet(), **COLUMNS, as_of="2023-01-01")
    assert (sample.values[0], sample.censored[0]) == (1093, True)


def test_removals_are_no_failures(read, read_warned):
    def with_column(name, cells):
        lines = zip(fleet().splitlines(), [name, *cells.split("|")], strict=True)
        return "\n".join(map(",".join, lines))

    options = COLUMNS | {"as_of": 4}
    sample = read(with_column("state", "failed|removed||failed|running|failed"), **options)
    assert (sample.values.tolist(), sample.n_runouts) == (LIVES, 3)
    sample = read(with_column("why", "seal|none||gear||seal"), **options, mode="why")
    assert sample.modes == ("seal", None, None, "gear", None, "seal")
    read_warned("could be a status", with_column("tila", "rikki|myyty||rikki||rikki"), **options)
    with pytest.raises(InputError, match=r"line 4.*says failure"):
        read(with_column("state", "failed|removed|failed|failed|running|failed"), **options)
    sold = with_column("sold", "||2021-12-09|||")
    read_warned("--as-of 5", sold, **options)
    assert read(sold, **COLUMNS, as_of=[4, 5]).values[2] == 365


def test_records_that_begin_after_the_service(read):
    sample = read(fleet(), **COLUMNS, as_of=4, entry="2020-01-01")
    expected = [max(0, (date(2020, 1, 1) - start).days) for start, _ in FLEET]
    assert np.maximum(sample.entry, 0).tolist() == expected
    watched = fleet().replace("study_end", "logged_from").replace("2024-06-30", "2020-01-01")
    assert read(watched, **COLUMNS, as_of=END, entry=4).entry.tolist() == sample.entry.tolist()
    with pytest.raises(InputError, match=r"line 5.*before the records begin"):
        read(fleet(), **COLUMNS, as_of=4, entry="2021-01-01")


def frame():
    starts, outs = zip(*FLEET, strict=True)
    return pd.DataFrame({"installed": pd.to_datetime(starts), "failed_on": pd.to_datetime(outs)})


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_workbooks(read, engine):
    out = io.BytesIO()
    frame().to_excel(out, engine=engine, index=False, startrow=2, startcol=1)
    assert_is_the_fleet(read(out.getvalue(), **COLUMNS, as_of=END))


def test_a_spreadsheet_that_took_some_texts_for_dates(read_warned):
    cells = [datetime(2020, 4, 1), "23/09/2018", datetime(2020, 9, 12), "28/07/2018"]
    out = io.BytesIO()
    pd.DataFrame({"a": cells, "b": "2024-06-30"}).to_excel(out, index=False)
    read_warned("swapped", out.getvalue(), in_service=1, out_of_service=2)


@pytest.mark.parametrize(
    "form",
    [
        lambda f: f,
        lambda f: f.apply(lambda column: column.dt.tz_localize("Asia/Tokyo")),
        lambda f: f.apply(lambda column: column.dt.date),
        lambda f: f.apply(lambda column: column.dt.strftime("%d/%m/%Y")),
        lambda f: f.set_axis(range(60, 0, -10)),
        lambda f: {name: f[name].to_numpy() for name in f},
        lambda _: pl.DataFrame(FLEET, schema=["installed", "failed_on"], orient="row"),
    ],
)
def test_frames(form):
    source = form(frame())
    zone = getattr(source["installed"].dtype, "tz", None)
    sample = read_sample(source, **COLUMNS, as_of=pd.Timestamp(END, tz=zone), strict=True)
    assert_is_the_fleet(sample)
    assert_is_the_fleet(read_sample(source, **sample.read_options))
    assert (sample.lines, sample.read_as) == (None, None)


def test_a_frame_is_read_like_a_file():
    data = pd.DataFrame(
        {
            "life": pd.to_timedelta([36, None, 90, 120], "h"),
            "failed": pd.array([True, None, False, True], "boolean"),
            "qty": pd.array([2, None, 5, 1], "Int64"),
            "lot": pd.Categorical(["a", "a", "b", "b"]),
        }
    )
    sample = read_sample(data, group="lot")
    assert (sample.values.tolist(), sample.counts.tolist()) == ([36, 90, 120], [2, 5, 1])
    assert (sample.n_runouts, sample.n_missing, sample.groups) == (5, 1, ("a", "b", "b"))
    with pytest.raises(InputError, match=r"the frame: row 2, column 'life': 'x'"):
        read_sample({"life": [5, 7, "x", 9]})
    with pytest.raises(InputError, match="one length"):
        read_sample({"life": [5, 7, 9], "qty": [1]})
    with pytest.raises(InputError, match="neither a path nor a frame"):
        read_sample([5, 7, 9])
