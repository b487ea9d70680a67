"""Tables written as .tsv, .xlsx, .md and .tex."""

import csv
import math
import re
import zipfile
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from python_calamine import CalamineWorkbook

import hubeval
from hubeval.errors import DataError
from hubeval.output.printed import rounded
from hubeval.output.writing import write_table
from hubeval.schema.spreadsheet import restore_heading
from tests.builders import classic_hub, write_rows

TABLE = pl.DataFrame(
    {
        "location": ["01", "=1+2", None],
        "day": [date(2021, 5, 3), date(1850, 1, 2), None],
        "n": [1234, -2, None],
        "wis": [0.1 + 0.2, math.inf, math.nan],
        "pval": [1.234e-12, None, -math.inf],
        "best": [True, False, None],
    }
)
PIECES = [*"\\`*_[]()<>&|~^${}#@:!%=+-'\",.; \t\n\raé1", "www.", "http://", "a.org", "&amp;", "<b>", "_x000D_"]
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join)
TRICKY = ["<r><t>x</t></r>", "<r>&</r>", "{=1+2}", "'=a", "a\\|b", "[a](http://b.org)", "*a* _b_ `c`", "![a](b)"]


def written(table, name):
    write_table(pl.DataFrame(table), Path(name))
    return Path(name).read_bytes().decode(errors="replace")


def sheet(table):
    written(table, "t.xlsx")
    return CalamineWorkbook.from_path("t.xlsx").get_sheet_by_index(0).to_python()


def test_tsv_has_every_digit():
    assert written(TABLE, "t.tsv").splitlines() == [
        "location\tday\tn\twis\tpval\tbest",
        "01\t2021-05-03\t1234\t0.30000000000000004\t1.234e-12\ttrue",
        "'=1+2\t1850-01-02\t-2\tinf\t\tfalse",
        "\t\t\tNaN\t-inf\t",
    ]


def test_each_cell_of_a_workbook_has_its_type_and_every_digit():
    assert sheet(TABLE) == [
        TABLE.columns,
        ["01", date(2021, 5, 3), 1234, 0.30000000000000004, 1.234e-12, True],
        ["=1+2", "1850-01-02", -2, "inf", "", False],
        ["", "", "", "NaN", "-inf", ""],
    ]


def test_a_workbook_has_no_formula_or_link():
    sheet({"=a": ["=1+2", "{=1+2}", "http://a.org", "<r></r></is><f>1</f><is><r></r>"]})
    with zipfile.ZipFile("t.xlsx") as archive:
        assert not re.search("<f[ >]|<hyperlink", archive.read("xl/worksheets/sheet1.xml").decode())


def test_equal_tables_give_equal_workbooks():
    assert written(TABLE, "a.xlsx") == written(TABLE, "b.xlsx")
    with zipfile.ZipFile("a.xlsx") as archive:
        assert str(date.today()) not in archive.read("docProps/core.xml").decode()


@pytest.mark.parametrize(
    ("column", "cause"),
    [(range(1_048_576), r"1,048,576 rows.*\.csv"), (["a" * 40_000], "too long")],
    ids=["rows", "text"],
)
def test_what_excel_cannot_hold_is_refused_and_not_cut(column, cause):
    with pytest.raises(DataError, match=cause):
        written({"a": column}, "t.xlsx")
    assert not list(Path().iterdir())


def test_markdown():
    assert written(TABLE, "t.md").splitlines() == [
        "| location | day        |    n |   wis |     pval | best  |",
        "| -------- | ---------- | ---: | ----: | -------: | ----- |",
        "| 01       | 2021-05-03 | 1234 | 0.300 | 1.23e-12 | true  |",
        "| =1+2     | 1850-01-02 |   -2 |   inf |          | false |",
        "|          |            |      |   NaN |     -inf |       |",
    ]


def test_latex():
    assert [" ".join(line.split()) for line in written(TABLE, "t.tex").splitlines()] == [
        r"\begin{tabular}{llrrrl}",
        r"\hline",
        r"location & day & n & wis & pval & best \\",
        r"\hline",
        r"01 & 2021-05-03 & 1234 & 0.300 & $1.23 \times 10^{-12}$ & true \\",
        r"=1+2 & 1850-01-02 & $-2$ & $\infty$ & & false \\",
        r"& & & NaN & $-\infty$ & \\",
        r"\hline",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [(12345.6, "12346"), (12.345, "12.3"), (0.9996, "1.00"), (-0.04962, "-0.0496"), (4e-300, "4.00e-300"), (-0.0, "0")],
)
def test_rounding_keeps_three_digits(value, text):
    assert rounded(value) == text


def test_levels_and_whole_numbers_are_not_rounded():
    lines = written({"quantile_level": [0.9975, 0.5], "observed": [3.0, 12.0]}, "t.md").splitlines()
    assert [line.replace(" ", "") for line in lines[2:]] == ["|0.9975|3|", "|0.5|12|"]


@pytest.mark.parametrize(
    ("text", "name", "cell"),
    [
        ("team_a-v1.2", "t.md", "team_a-v1.2"),
        ("me@www.a.org", "t.md", r"me&#8288;\@www&#8288;\.a\.org"),
        ("http://a", "t.md", r"http&#8288;\://a"),
        (r"\input{a} 5%", "t.tex", r"\textbackslash{}input\{a\} 5\%"),
        ("[a]--b_c", "t.tex", r"{[}a{]}-{}-b\_c"),
    ],
)
def test_escapes(text, name, cell):
    assert cell in written({"a": [text]}, name)


@given(st.lists(TEXTS, min_size=1, max_size=8))
@example(TRICKY)
def test_text_stays_text_in_every_format(texts):
    table = {"text": texts, texts[0]: range(len(texts))}
    written(table, "t.tsv")
    with open("t.tsv", newline="", encoding="utf-8") as file:
        for heading, *rows in (list(csv.reader(file, delimiter="\t")), sheet(table)):
            assert restore_heading(heading[1]) == texts[0]
            assert [(restore_heading(text), int(n)) for text, n in rows] == [(t, n) for n, t in enumerate(texts)]

    cells = [t.children for t in MarkdownIt().enable(["table", "strikethrough"]).parse(written(table, "t.md"))]
    cells = [cell for cell in cells if cell is not None]
    assert {token.type for cell in cells for token in cell} == {"text"}
    shown = ["".join(token.content for token in cell).replace("\u2060", "") for cell in cells]
    assert shown[2:] == [cell for n, text in enumerate(texts) for cell in (" ".join(text.split()), str(n))]

    escapes = r"\\text[a-z]+\{\}|\\texttt\{\\char34\}|\\[&%$#_{}]|\{[][*]?\}"
    rows = written(table, "t.tex").splitlines()[4:-2]
    assert [re.sub(r"[^\\&%$#_{}~^[*]", "", re.sub(escapes, "", row)) for row in rows] == [r"&\\"] * len(texts)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_a_workbook_gives_back_every_number(numbers):
    assert [row[0] for row in sheet({"a": numbers})[1:]] == numbers


@pytest.mark.parametrize("name", ["out.tsv", "out.xlsx"])
def test_exported_forecasts_are_read_back(name):
    kinds = {"quantile": {0.25: 0.1 + 0.2, 0.5: 1.234, 0.75: 1234.5}, "pmf": {"=up": 0.125, "01": 0.875}}
    kinds |= {"sample": {"s1": 1 / 3, "s2": 7}, "mean": {"": 1e-7}}
    rows = [
        {"model": model, "location": at, "forecast_date": "2021-05-03", "target_end_date": "2021-05-08"}
        | {"target": kind, "output_type": kind, "output_type_id": item, "value": value, "age": "007"}
        | {"observed": "=up" if kind == "pmf" else 2.125}
        for model, at in (("=a", "01"), ('b\t"c"\nd|é', "NA"), ("''-e", "7"))
        for kind, items in kinds.items()
        for item, value in items.items()
    ]
    hubeval.ingest(write_rows("t.csv", rows), strict=True)
    hubeval.export("forecasts", output=name)
    hubeval.ingest(name, store="back", strict=True)
    scores = hubeval.export("scores")
    assert (scores.height, set(scores["location"])) == (12, {"01", "7", "NA"})
    assert hubeval.export("scores", store="back").equals(scores)


@pytest.mark.parametrize("ending", ["tsv", "xlsx", "md", "TEX"])
def test_commands_write_each_format_even_with_no_rows(cli, ending):
    hubeval.ingest(classic_hub())
    for command, n_rows in (("summarise", 2), ("pairwise", 4), ("status --problems", 0)):
        assert cli(f"{command} -o t.{ending}").findings.one("table_written")["n_rows"] == n_rows
