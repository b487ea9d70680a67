"""From the cells of some files to the rows of one entry: its templates, conditions and recoding."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from hubeval.files.keys import NAMES, as_text, parse_dates
from hubeval.files.reading import Reading
from hubeval.schema.periods import period_end
from hubeval.sources.layouts.declared.declaration import DATED, VALUES, Declaration, Entry
from hubeval.sources.layouts.declared.filters import Filter
from hubeval.sources.layouts.declared.templates import Template

# The number of the entry that made a row.
ENTRY = "_entry"
# The date of a forecast before it moved to its `round_day`.
SENT = "_sent"
_ONLY_OF_TRUTH = {"observed", "as_of"}
_ONLY_OF_FORECASTS = {"model", "forecast_date", "horizon", "output_type", "output_type_id", "predicted"}
# What looks like a week or a month, and is none.
_LIKE_A_PERIOD = r"(?i)^\d{4}([-_/. ]?(e?w|m)\d*|[-_/. ]\d\d?|\d\d)$"


def cell_column(field: str) -> str:
    """A name for a file's column that no declared column has, and that polars takes for no pattern."""
    return f"cell {field.encode().hex()}"


@dataclass
class EntryRows:
    reading: Reading
    declaration: Declaration
    entry: Entry
    cells: pl.DataFrame

    def make(self) -> tuple[pl.DataFrame, pl.Series]:
        """Its rows, and for each row of the cells whether it is among them."""
        entry = self.entry
        columns = [self._column(name, template) for name, template in entry.columns.items()]
        rows = self.cells.select("_file", "_line").hstack(columns).with_columns(pl.lit(str(entry.number)).alias(ENTRY))
        chosen = pl.repeat(True, rows.height, eager=True)
        for condition in entry.where:
            chosen &= self._holds(condition, rows, chosen)
        rows = self._without_false_periods(rows.filter(chosen) if entry.where else rows)
        return self._on_round_day(self._with_lag(self._with_defaults(rows))), chosen

    def _written(self, name: str) -> pl.Series:
        """A field's text, which is "" where there is none. A path's field wins over a column of its name."""
        cells = self.cells
        in_cells = (
            as_text(cells[cell_column(name)]).str.strip_chars() if cell_column(name) in cells.columns else pl.lit("")
        )
        in_paths = [file.matches[self.entry.number].get(name) for file in self.reading.files]
        from_path = self.reading.per_file(in_paths) if any(in_paths) else pl.lit(None, pl.String)
        return cells.with_columns(text=pl.coalesce(from_path, in_cells, pl.lit("")))["text"]

    def _field(self, name: str) -> pl.Series:
        """Recoded, unless `values` means the declared column of its name."""
        text = self._written(name)
        is_a_column = any(name in entry.columns for entry in self.declaration.entries)
        return text if is_a_column else self._recoded(name, text)

    def _recoded(self, name: str, text: pl.Series) -> pl.Series:
        texts = self.declaration.values.get(name, {})
        if "" in texts and name not in NAMES:
            texts = {"NA": texts[""]} | texts
        return text.replace(texts) if texts else text

    def _column(self, name: str, template: Template) -> pl.Series:
        if name in VALUES and self._is_plain_column(name, template):
            return self.cells[cell_column(template.fields[0])].alias(name)
        text = self._recoded(name, self._filled(template, whole_numbers=name in DATED))
        if name in DATED:
            text = self._with_period_ends(name, text)
        return text.replace("", None).alias(name)

    def _is_plain_column(self, name: str, template: Template) -> bool:
        """Such a column keeps its type."""
        if not template.is_one_field or {name, *template.fields} & self.declaration.values.keys():
            return False
        field = template.fields[0]
        return cell_column(field) in self.cells.columns and field not in self.entry.path_fields

    def _filled(self, template: Template, whole_numbers: bool) -> pl.Series:
        """It is empty where all its fields are."""
        if not template.fields:
            return pl.repeat(template.texts[0].strip(), self.cells.height, eager=True)
        fields = [self._field(name) for name in template.fields]
        if template.is_one_field:
            return fields[0]
        if whole_numbers:  # A year that has been through pandas may be 2030.0.
            fields = [field.str.replace(r"^(\d+)\.0+$", "${1}") for field in fields]
        pieces = [pl.lit(template.texts[0])]
        for field, text in zip(fields, template.texts[1:], strict=True):
            pieces += [pl.lit(field), pl.lit(text)]
        has_text = pl.any_horizontal(pl.lit(field) != "" for field in fields)
        return pl.select(pl.when(has_text).then(pl.concat_str(pieces)).otherwise(pl.lit(""))).to_series()

    def _with_period_ends(self, name: str, text: pl.Series) -> pl.Series:
        calendar = self.entry.calendar_of(name)
        ends = {period: end[0].isoformat() for period in text.unique() if (end := period_end(period, calendar))}
        return text.replace(ends) if ends else text

    def _without_false_periods(self, rows: pl.DataFrame) -> pl.DataFrame:
        cause = (
            "{column} {_text:quoted} is no date, week or month. If the file is right, correct {place}: write weeks as "
            "2030-W07 (ISO) or 2030-EW07 (MMWR), and months as 2030-M07, or give the entry a calendar."
        )
        for name in DATED:
            if name in rows.columns:
                texts = rows[name].unique()
                wrong = pl.col(name).is_in(texts.filter(texts.str.contains(_LIKE_A_PERIOD)).implode()).fill_null(False)
                place = self.declaration.place(self.entry.columns[name].line)
                false_periods = rows.filter(wrong).with_columns(_text=name)
                self.reading.report(false_periods, "date", cause, "file", column=name, place=place)
                rows = rows.with_columns(pl.when(~wrong).then(name).alias(name))
        return rows

    def _holds(self, condition: Filter, rows: pl.DataFrame, so_far: pl.Series) -> pl.Series:
        """On a column of the files or their paths, or failing that on one that the entry makes."""
        name = condition.column
        is_field = cell_column(name) in self.cells.columns or name in self.entry.path_fields
        if is_field or not condition.declared:
            text = self._written(name).replace(
                "", self.declaration.values.get(condition.declared or name, {}).get("", "")
            )
        else:
            text = as_text(rows[condition.declared]).fill_null("")
        verdicts = {cell: condition.holds(cell, self.reading.options.date_order) for cell in text.unique()}
        holds = text.replace_strict(verdicts, return_dtype=pl.Boolean)
        undecided = rows.select("_file", "_line").with_columns(_text=text).filter(holds.is_null() & so_far)
        cause = "{_text:quoted} cannot be compared in {condition}, of {place}. Correct one of them."
        place = self.declaration.place(condition.line)
        self.reading.report(undecided, "where", cause, "file", condition=condition.text, place=place)
        return holds.fill_null(False)

    def _with_defaults(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A column that the entry leaves out is empty, and `values` may say what that means."""
        declaration = self.declaration
        fields = {name for entry in declaration.entries for name in entry.fields}
        columns = {name for entry in declaration.entries for name in entry.columns}
        not_its = _ONLY_OF_TRUTH if self.entry in declaration.forecasts else _ONLY_OF_FORECASTS
        for name, texts in declaration.values.items():
            is_column = name in columns or name not in fields
            if is_column and texts.get("") and name not in (*rows.columns, *not_its):
                rows = rows.with_columns(pl.lit(texts[""]).alias(name))
        return rows

    def _with_lag(self, rows: pl.DataFrame) -> pl.DataFrame:
        if not self.entry.lag:
            return rows
        rows = parse_dates(self.reading, rows, ["as_of"])
        return rows.with_columns((pl.col("as_of") + timedelta(self.entry.lag)).cast(pl.String))

    def _on_round_day(self, rows: pl.DataFrame) -> pl.DataFrame:
        if not self.entry.round_day:
            return rows
        sent = pl.col("forecast_date")
        moved = sent + pl.duration(days=(self.entry.round_day - sent.dt.weekday()) % 7)
        rows = parse_dates(self.reading, rows, ["forecast_date"])
        return rows.with_columns(moved.cast(pl.String), sent.cast(pl.String).alias(SENT))
