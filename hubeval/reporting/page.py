"""Putting the markup, the style, the scripts and the data into one file."""

import base64
import hashlib
from html import escape
from importlib.resources import files
from string import Template

from hubeval.plots.charts.palette import DIVERGING, PART_COLOURS, SEQUENTIAL
from hubeval.reporting.content import Board, Report
from hubeval.reporting.packing import to_json
from hubeval.scoring.registry import best_value
from hubeval.wording import labels

# They share one scope, and each may use at once what the earlier ones define.
SCRIPTS = (
    *("data", "state", "elements", "format", "colours", "tables", "axes", "chart", "models"),
    *("ranking_table", "leaderboard", "metric_chart", "performance", "calibration", "pairwise", "availability"),
    *("forecast_chart", "forecast_time", "viewer", "scorecard", "about", "navigation", "main"),
)
STYLES = ("page", "tables", "charts", "small_screens")


def render_page(report: Report) -> bytes:
    folder = files("hubeval.reporting")
    parts = (folder.joinpath(f"scripts/{name}.js").read_text("utf-8") for name in SCRIPTS)
    script = '"use strict";\n{\n' + "\n".join(parts) + "}\n"
    metrics = dict.fromkeys(name for board in report.boards for name in board.metrics)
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
        cautions="".join(f'<p class="notice"><b>Caution:</b> {escape(each.sentence)}</p>' for each in report.cautions),
        version=escape(report.version),
        style="".join(folder.joinpath(f"styles/{name}.css").read_text("utf-8") for name in STYLES),
        leaderboards="\n".join(_plain_leaderboard(board) for board in report.boards if board.views),
        data=to_json(data),
        script=script,
        script_digest=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )
    return page.encode(errors="replace")


def _about(metric: str) -> dict[str, object]:
    names = {"name": metric, "label": labels.label(metric), "phrase": labels.phrase(metric)}
    return {**names, "about": labels.explanation(metric), "nominal": labels.nominal(metric), "best": best_value(metric)}


def _terms(report: Report) -> list[tuple[str, str]]:
    terms = {
        "Relative skill": "The geometric mean of a model's ratios of mean scores against every regular model. Each "
        "ratio uses the forecasts that both models made, so skipping hard ones gains little. Lower is better.",
        "Provisional model": "It made too few of the forecasts to be ranked. It is measured against the regular "
        "models, and changes none of their figures.",
        "Standardised rank": "The share of the other regular models that the model beats, on average over its "
        "forecasts. 1 is always first and 0 always last. The size of a miss does not move it.",
        "Scaled skill": any(view.scaled for board in report.boards for view in board.views)
        and "Relative skill divided by that of the baseline. Below 1 is better than the baseline.",
        f"{100 * report.ci:g}% interval": "How far the skill might move with other rounds like these. It comes from "
        "resampling blocks of consecutive rounds.",
        "Beyond doubt": report.test,
        "Share of forecasts": "How many of the evaluation set's forecasts the model made. Those that only a few of "
        "the regular models made do not count.",
        "Horizon": "How many steps, usually weeks, the forecast looks ahead.",
        "Scale": "On the natural scale, large places and peaks weigh most; on the log scale errors are relative, so "
        "every place and week weighs about the same.",
        "PIT": any(board.output_type in ("quantile", "sample") for board in report.boards)
        and "The probability integral transform is the probability that the forecast gave to values up to the "
        "observation. It is evenly spread between 0 and 1 for a calibrated model.",
        "Derived model": report.derived
        and "Made by hubeval from the hub's data. It does not change other models' skill. Its rank, in brackets, is "
        "the place that it would take.",
    }
    return [(term, str(text)) for term, text in terms.items() if text]


def _plain_leaderboard(board: Board) -> str:
    """For readers without JavaScript."""
    view = board.views[0]
    skill = "Scaled skill" if view.scaled else "Relative skill"
    headings = {view.skill: skill, **{name: labels.mean_label(name) for name in (board.metric, *board.headline)}}
    lines = [
        f"<tr><th>Rank<th class=text>Model{''.join(f'<th>{text}' for text in headings.values())}<th>Share of forecasts"
    ]
    for row in view.leaderboard.iter_rows(named=True):
        cells = [*(labels.written(name, row[name]) for name in headings), labels.percent(row["share"])]
        start = f"<tr><td>{row['rank'] or row['status']}<td class=text>"
        lines.append(f"{start}{escape(row['model'])}{''.join(f'<td>{escape(cell)}' for cell in cells)}")
    title = escape(f"{board.title}: {board.output_type} forecasts, {view.eval_set}, {view.scale} scale")
    verdict = escape(" ".join([*view.verdict, *view.checks]))
    return f'<div class="card scroll"><h3>{title}</h3><p>{verdict}</p><table>{"".join(lines)}</table></div>'
