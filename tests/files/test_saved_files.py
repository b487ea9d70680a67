"""Files as people save them give the same result as clean ones."""

import codecs
from datetime import date, timedelta

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.files.dates import settle
from tests.builders import CLASSIC_HEADER, classic_rows, classic_truth, saturday, submit, write
from tests.sources.problems import problem_of

HEADER = ["model", "location", "target_end_date", "quantile", "predicted", "observed"]
ROWS = [
    ["Müller", "Zürich", day, level, value, 1500]
    for day in (date(2021, 5, 8), date(2021, 5, 15))
    for level, value in ((0.25, 980.5), (0.5, 1234.125), (0.75, 1234567))
]


def table(separator=",", number=str, day=str, header=HEADER, before=None):
    def cell(value):
        text = day(value) if isinstance(value, date) else value if isinstance(value, str) else number(value)
        return f'"{text}"' if separator.strip() in text and separator.strip() else text

    rows = [header, *([cell(value) for value in row] for row in ROWS)]
    return "".join(separator.join([*before(i), *row] if before else row) + "\n" for i, row in enumerate(rows))


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


VARIANTS = {
    "byte-order mark": codecs.BOM_UTF8 + table().encode(),
    "utf-16": table("\t").encode("utf-16"),
    "utf-16 without a mark": table().encode("utf-16-be"),
    "windows-1252": table().encode("cp1252"),
    "old mac": table().replace("\n", "\r"),
    "semicolons and decimal commas": table(";", lambda value: str(value).replace(".", ",")),
    "decimal commas, and levels as text": table(";", lambda value: str(value) if value < 1 else german(value)),
    "semicolons and points": table(";"),
    "german thousands": table(";", german),
    "quoted decimal commas": table(",", german),
    "thousands": table(",", "{:,}".format),
    "spaced thousands": table(";", lambda value: german(value).replace(".", "\u00a0")),
    "spaces": table(" , "),
    "headers": table(header=[" Model", "LOCATION", "Target End Date", "Quantile ", "Predicted", "Observed"]),
    "title": "Forecasts, week 18\n\n" + table(),
    "excel's separator line": "sep=;\n" + table(";"),
    "empty rows": table().replace("\n", "\n\n,,,,,\n"),
    "trailing separators": table().replace("\n", ",,\n"),
    "row numbers": table(before=lambda i: [f'"{i or ""}"']),
    "row numbers without a heading": table(before=lambda i: [f'"{i}"'] * bool(i)),
    "times": table(day="{}T00:00:00Z".format),
    "day first": table(day="{:%d.%m.%Y}".format),
    "month first": table(day=lambda day: f"{day.month}/{day.day}/{day:%y} 12:00 AM"),
    "month names": table(day="{:%a, %d %b %Y}".format),
    "compact dates": table(day="{:%Y%m%d}".format),
}


def result(path, **options):
    hubeval.ingest(path, store=f"{path}-store", strict=True, **options)
    return hubeval.export("scores", store=f"{path}-store")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """The scores of the table when it is saved plainly."""
    return result(write(tmp_path_factory.mktemp("clean") / "clean.csv", table()))


@pytest.mark.parametrize("name", VARIANTS)
def test_table(clean, name):
    assert result(write("odd.csv", VARIANTS[name])).equals(clean)


def test_workbook_with_a_cover_sheet_and_a_title(clean):
    with xlsxwriter.Workbook("odd.xlsx", {"default_date_format": "dd/mm/yyyy"}) as workbook:
        workbook.add_worksheet("About").write(0, 0, "Our forecasts")
        sheet = workbook.add_worksheet("Data")
        for number, row in enumerate([["Week 18"], [], HEADER, *ROWS]):
            sheet.write_row(number, 1, row)
    assert result("odd.xlsx").equals(clean)


@pytest.mark.parametrize(
    ("cells", "option", "expected"),
    [
        ("03/04/2021;12", {"date_order": "dmy"}, (date(2021, 4, 3), 12)),
        ("03/04/2021;12", {"date_order": "mdy"}, (date(2021, 3, 4), 12)),
        ("2021-04-03;1,234", {"decimal": "comma"}, (date(2021, 4, 3), 1.234)),
        ("2021-04-03;1,234", {"decimal": "point"}, (date(2021, 4, 3), 1234)),
        ("2021-04-03;1.234", {"decimal": "comma"}, (date(2021, 4, 3), 1234)),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(cli, cells, option, expected):
    write("t.csv", f"predicted;target_end_date;observed\n5;{cells}\n")
    refused = cli("ingest t.csv")
    assert refused.code == 1
    assert "line 2" in refused.err
    assert f"--{next(iter(option)).replace('_', '-')}" in refused.err
    assert result("t.csv", **option).select("target_end_date", "observed").rows() == [expected]


@pytest.mark.parametrize("values", [("0,5", "0,75", "1.5"), ("0.5", "0.75", "1,5")])
def test_a_file_that_mixes_decimal_marks_is_refused(cli, values):
    write("t.csv", "location;predicted\n" + "".join(f"{i};{value}\n" for i, value in enumerate(values)))
    refused = cli("ingest t.csv")
    assert (refused.code, "line 4" in refused.err) == (1, True)


def test_a_submissions_name_settles_its_dates_and_truth_is_read_like_any_file():
    submit("hub", "clean", classic_rows())
    text = (
        "\n".join([CLASSIC_HEADER, *classic_rows()])
        .replace("2021-05-03", "03/05/2021")
        .replace("2021-05-08", "08/05/2021")
    )
    write("hub/data-processed/odd/2021-05-03-odd.csv", text.replace(",", ";").replace("0.", "0,"), "utf-16")
    truth = classic_truth("hub", {("DE", saturday(0)): 10})
    write(truth, 'Cases\nLocation\tDate\tValue\nDE\t8 May 2021\t"1,002.0"\n', "utf-8-sig")
    assert result("hub")["ae_median"].to_list() == [1000, 1000]


FORMATS = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%Y/%m/%d", "%B %d, %Y", "%d-%b-%y", "%Y-%m-%d %H:%M:%S"]


@given(st.dates(date(2000, 1, 1), date(2060, 1, 1)), st.integers(1, 8), st.sampled_from(FORMATS))
def test_a_date_is_read_rightly_or_refused_but_never_misread(first, weeks, spelling):
    days = {(day := first + timedelta(weeks=week)).strftime(spelling): day for week in range(weeks)}
    good, bad = settle(days, None)
    assert all(days[text] == day for text, day in good.items())
    assert all("ambiguous" in cause for cause in bad.values())
    assert len(good) + len(bad) == weeks


def test_accents_in_either_unicode_form_or_in_two_encodings_are_one_name(clean):
    odd = table().replace("ü", "u\u0308", 1).encode()[::-1].replace("ü".encode()[::-1], b"\xfc", 1)[::-1]
    assert result(write("odd.csv", odd)).equals(clean)


@pytest.mark.parametrize("spelling", ["Zürich.", "\uff3aürich"])
def test_a_name_in_two_spellings_does_not_split_a_forecast_in_silence(cli, spelling):
    write("t.csv", table().replace("Zürich", spelling, 1))
    problem = problem_of(cli("ingest t.csv"), "spelling")
    assert (problem["line"], f'location "{spelling}" and "Zürich"' in problem["message"]) == (2, True)
