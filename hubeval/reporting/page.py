"""Putting the markup, the style, the scripts and the data into one file."""

import base64
import hashlib
from html import escape
from importlib.resources import files
from string import Template

from hubeval.plots import words
from hubeval.plots.charts.palette import DIVERGING, PART_COLOURS, SEQUENTIAL
from hubeval.reporting.content import Board, Report
from hubeval.reporting.packing import to_json
from hubeval.scoring.registry import best_value

# They share one scope, and each may use at once what the earlier ones define.
SCRIPTS = (
    *("data", "elements", "format", "tables", "chart"),
    *("leaderboard", "performance", "calibration", "pairwise", "availability", "viewer", "scorecard", "about", "main"),
)
_TESTS = {
    "scaled-block": "a Diebold-Mariano test that weighs every round alike, and allows for errors that persist",
    "block": "a Diebold-Mariano test, which allows for errors that persist from round to round",
    "wilcoxon": "Wilcoxon's test, which assumes independent forecasts and so finds too many differences",
    "permutation": "a permutation test, which assumes independent forecasts and so finds too many differences",
}


def render_page(report: Report) -> bytes:
    folder = files("hubeval.reporting")
    parts = (folder.joinpath(f"scripts/{name}.js").read_text("utf-8") for name in SCRIPTS)
    script = '"use strict";\n{\n' + "\n".join(parts) + "}\n"
    metrics = dict.fromkeys(name for board in report.boards for name in board.metrics)
    data = {name: value for name, value in vars(report).items() if name not in ("looks", "cautions")} | {
        "styles": [(model, look.colour, look.dash) for model, look in report.looks.items()],
        "metrics": [_about(name) for name in metrics],
        "terms": _terms(report),
        "test": _TESTS.get(report.test),
        "parts": list(PART_COLOURS.items()),
        "diverging": DIVERGING,
        "sequential": SEQUENTIAL,
    }
    page = Template(folder.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(report.title),
        summary=escape(report.summary),
        cautions="".join(f'<p class="notice caution"><b>Caution:</b> {escape(text)}</p>' for text in report.cautions),
        version=escape(report.version),
        style=folder.joinpath("page.css").read_text("utf-8"),
        leaderboards="\n".join(_plain_leaderboard(board) for board in report.boards if board.views),
        data=to_json(data),
        script=script,
        script_digest=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )
    return page.encode(errors="replace")


def _about(metric: str) -> dict[str, object]:
    names = {"name": metric, "label": words.label(metric), "phrase": words.phrase(metric)}
    return {**names, "about": words.explanation(metric), "nominal": words.nominal(metric), "best": best_value(metric)}


def _terms(report: Report) -> list[tuple[str, str]]:
    terms = {
        "Relative skill": "The geometric mean of a model's ratios of mean scores against every regular model. Each "
        "ratio uses the forecasts that both models made, so skipping hard ones gains little. Lower is better.",
        "Provisional model": "It made too few of the forecasts to be ranked. It is measured against the regular "
        "models, and changes none of their figures.",
        "Standardised rank": "The share of the other regular models that the model beats, on average over its "
        "forecasts. 1 is always first and 0 always last. The size of a miss does not move it.",
        "Skill against baseline": report.baseline
        and "Relative skill divided by that of the baseline. Below 1 is better than the baseline.",
        f"{100 * report.ci:g}% interval": "How far the skill might move with other rounds like these. It comes from "
        "resampling blocks of consecutive rounds.",
        "Share of forecasts": "The model's share of the scored forecasts that any of the hub's models made.",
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
    skill = "Skill against baseline" if view.scaled else "Relative skill"
    headings = {view.skill: skill, **{name: words.mean_label(name) for name in (board.metric, *board.headline)}}
    lines = [
        f"<tr><th>Rank<th class=text>Model{''.join(f'<th>{text}' for text in headings.values())}<th>Share of forecasts"
    ]
    for row in view.leaderboard.iter_rows(named=True):
        cells = [*(words.written(name, row[name]) for name in headings), words.percent(row["share"])]
        start = f"<tr><td>{row['rank'] or row['status']}<td class=text>"
        lines.append(f"{start}{escape(row['model'])}{''.join(f'<td>{escape(cell)}' for cell in cells)}")
    title = escape(f"{board.target}: {board.output_type} forecasts, {view.eval_set}, {view.scale} scale")
    verdict = escape(" ".join(view.verdict))
    return f'<div class="card scroll"><h3>{title}</h3><p>{verdict}</p><table>{"".join(lines)}</table></div>'
