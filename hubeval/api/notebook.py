"""Tables that a notebook shows with more than their numbers: a plot's picture, or a leaderboard's verdict."""

import base64
import html
from pathlib import Path
from typing import Any

import polars as pl


class Plotted(pl.DataFrame):
    # By media type. A frame that is made from this one has none, and shows as a table.
    picture: dict[str, str] | None = None

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return self.picture or {}

    def _repr_html_(self, **keywords: Any) -> Any:
        return None if self.picture else super()._repr_html_(**keywords)


class WithVerdict(pl.DataFrame):
    # Each leaderboard's title, with its sentences below it. A frame that is made from this one has none.
    verdict: str = ""

    def _repr_html_(self, **keywords: Any) -> Any:
        table = super()._repr_html_(**keywords)
        if not self.verdict:
            return table
        return f'<p style="white-space: pre-line">{html.escape(self.verdict)}</p>{table}'


def with_verdict(table: pl.DataFrame | None, sentences: list[str]) -> WithVerdict:
    frame = WithVerdict(table)
    frame.verdict = "\n".join(sentences)
    return frame


def with_picture(table: pl.DataFrame | None, path: Path) -> Plotted:
    plotted = Plotted(table)
    data = path.read_bytes() if path.is_file() else b""
    match path.suffix.lower():
        case ".png":
            plotted.picture = {"image/png": base64.b64encode(data).decode()}
        case ".svg":
            plotted.picture = {"image/svg+xml": data.decode()}
        case ".html":
            plotted.picture = {
                "text/html": f'<iframe srcdoc="{html.escape(data.decode())}" width="100%" height="600"></iframe>'
            }
    return plotted
