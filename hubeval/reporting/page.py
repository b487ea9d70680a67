"""Putting the markup, the style, the scripts and the data into one file."""

import base64
import hashlib
from html import escape
from importlib.resources import files
from string import Template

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
    *("ranking_table", "leaderboard", "trust", "performance", "calibration", "pairwise", "availability"),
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
        leaderboards="\n".join(
            _plain_leaderboard(target_output) for target_output in report.target_outputs if target_output.views
        ),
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
    unused = set()
    if not any(view.scaled for target_output in report.target_outputs for view in target_output.views):
        unused.add("Scaled skill")
    if not any(target_output.output_type in ("quantile", "sample") for target_output in report.target_outputs):
        unused.add("PIT")
    if not report.derived:
        unused.add("Derived model")
    terms = glossary.terms(report.ci, report.rule)
    return [(term, text) for term, text in terms.items() if text and term not in unused]


def _plain_warning(warning: PageWarning) -> str:
    return f'<p class="notice"><b>Caution:</b> {escape(warning.text)}</p>'


def _plain_leaderboard(target_output: TargetOutput) -> str:
    """For readers without JavaScript."""
    view = target_output.views[0]
    headings = {view.skill: "Scaled skill" if view.scaled else "Relative skill"}
    headings |= {name: labels.mean_label(name) for name in (target_output.metric, *target_output.headline)}
    header = "".join(f"<th>{text}" for text in headings.values())
    lines = [f"<tr><th>Rank<th class=text>Model{header}<th>Share of forecasts"]
    for row in view.leaderboard.iter_rows(named=True):
        figures = [*(labels.written(name, row[name]) for name in headings), labels.percent(row["share"])]
        cells = "".join(f"<td>{escape(figure)}" for figure in figures)
        lines.append(f"<tr><td>{row['rank'] or row['status']}<td class=text>{escape(row['model'])}{cells}")
    title = escape(f"{target_output.title}: {target_output.output_type} forecasts, {view.eval_set}, {view.scale} scale")
    verdict = escape(" ".join([*view.verdict, *view.checks]))
    return f'<div class="card scroll"><h3>{title}</h3><p>{verdict}</p><table>{"".join(lines)}</table></div>'
