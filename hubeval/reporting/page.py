"""Putting the markup, the style, the scripts and the data into one file."""

import base64
import hashlib
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template

import polars as pl

from hubeval.plots.charts.palette import DIVERGING, PART_COLOURS, SEQUENTIAL
from hubeval.reporting.content import PageWarning, Report, TargetOutput
from hubeval.reporting.packing import to_json
from hubeval.scoring.registry import best_value
from hubeval.wording import glossary, labels

# They share one scope, and each may use at once what the earlier ones define.
SCRIPTS = (
    *("lists", "data", "state", "format", "selection", "scope"),
    *("elements", "refill", "controls", "saving", "pictures", "cards", "paper", "bar", "navigation"),
    *("colours", "models", "tables", "heat_table", "axes", "chart", "dot_plot", "metric_chart", "skills"),
    *("ranking_table", "submissions", "leaderboard", "trust", "performance", "calibration", "pairwise", "availability"),
    *("forecast_chart", "forecast_time", "viewer", "scorecard", "about", "main"),
)
STYLES = ("page", "tables", "charts", "small_screens", "paper")


def render_page(report: Report) -> bytes:
    folder = files("hubeval.reporting")
    parts = (folder.joinpath(f"scripts/{name}.js").read_text("utf-8") for name in SCRIPTS)
    script = '"use strict";\n{\n' + "\n".join(parts) + "}\n"
    metrics = dict.fromkeys(name for target_output in report.target_outputs for name in target_output.metrics)
    data = vars(report) | {
        "metrics": [_about(name) for name in metrics],
        "terms": _terms(report),
        "parts": list(PART_COLOURS.items()),
        "diverging": DIVERGING,
        "sequential": SEQUENTIAL,
    }
    page = Template(folder.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(report.title),
        summary=escape(report.summary),
        warnings="".join(_plain_warning(warning) for warning in report.warnings),
        version=escape(report.version),
        style="".join(folder.joinpath(f"styles/{name}.css").read_text("utf-8") for name in STYLES),
        tables="\n".join(_plain_tables(report)),
        data=to_json(data),
        script=script,
        script_digest=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )
    return page.encode(errors="replace")


def _about(metric: str) -> dict[str, object]:
    names = {"name": metric, "label": labels.label(metric), "phrase": labels.phrase(metric)}
    return {**names, "about": labels.explanation(metric), "nominal": labels.nominal(metric), "best": best_value(metric)}


def _terms(report: Report) -> list[tuple[str, str]]:
    """The glossary, without what this page does not use."""
    terms = glossary.terms(report.ci, report.rule)
    if not any(target_output.views for target_output in report.target_outputs):
        return [("Horizon", terms["Horizon"])]
    unused = set()
    if not any(view.scaled for target_output in report.target_outputs for view in target_output.views):
        unused.add("Scaled skill")
    if not any(target_output.output_type in ("quantile", "sample") for target_output in report.target_outputs):
        unused.add("PIT")
    if not report.derived:
        unused.add("Derived model")
    return [(term, text) for term, text in terms.items() if text and term not in unused]


def _plain_warning(warning: PageWarning) -> str:
    return f'<p class="notice"><b>Caution:</b> {escape(warning.text)}</p>'


def _plain_tables(report: Report) -> Iterator[str]:
    """For readers without JavaScript."""
    for target_output in report.target_outputs:
        if target_output.views:
            yield _plain_leaderboard(target_output)
        elif target_output.submissions is not None:
            yield _plain_submissions(target_output, target_output.submissions)


def _plain_submissions(target_output: TargetOutput, submissions: pl.DataFrame) -> str:
    lines = ["<tr><th class=text>Model<th>Forecasts<th>Rounds"]
    for model, n_forecasts, n_rounds in submissions.select("model", "n", "rounds").iter_rows():
        lines.append(f"<tr><td class=text>{escape(model)}<td>{n_forecasts:,}<td>{n_rounds:,}")
    return _plain_card(
        f"{target_output.title}: {target_output.output_type} forecasts", target_output.why_unscored, lines
    )


def _plain_leaderboard(target_output: TargetOutput) -> str:
    view = target_output.views[0]
    headings = {view.skill: "Scaled skill" if view.scaled else "Relative skill"}
    headings |= {name: labels.mean_label(name) for name in (target_output.metric, *target_output.headline)}
    header = "".join(f"<th>{text}" for text in headings.values())
    lines = [f"<tr><th>Rank<th class=text>Model{header}<th>Share of forecasts"]
    for row in view.leaderboard.iter_rows(named=True):
        figures = [*(labels.written(name, row[name]) for name in headings), labels.percent(row["share"])]
        cells = "".join(f"<td>{escape(figure)}" for figure in figures)
        lines.append(f"<tr><td>{row['rank'] or row['status']}<td class=text>{escape(row['model'])}{cells}")
    title = f"{target_output.title}: {target_output.output_type} forecasts, {view.eval_set}, {view.scale} scale"
    return _plain_card(title, " ".join([*view.verdict, *view.checks]), lines)


def _plain_card(title: str, text: str, lines: list[str]) -> str:
    table = f"<table>{''.join(lines)}</table>"
    return f'<div class="card scroll"><h3>{escape(title)}</h3><p>{escape(text)}</p>{table}</div>'
