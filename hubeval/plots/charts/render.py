"""A figure as the bytes of a file. No browser and no network are used."""

import html
import json
import math
import pickle
import re
import resource
import subprocess
import sys
from typing import Any

from hubeval.errors import DataError
from hubeval.notices import say
from hubeval.plots.charts.figure import Chart, Figure
from hubeval.plots.charts.layout import PAGE_WIDTH
from hubeval.plots.charts.svg import flattened, renumbered
from hubeval.wording.findings import plots as findings

# A picture is drawn at twice its size, unless that makes more pixels than this.
_MOST_PIXELS = 30_000_000
# A picture that is shrunk to no less than this looks the same.
_UNNOTICED = 0.93
# Of the drawing, and of its background.
_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)" viewBox="[^"]*"><rect width="[\d.]+" height="[\d.]+"')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>#vg-tooltip-element {{ white-space: pre-line; }}</style>
</head>
<body>
<div id="chart"></div>
<script type="application/json" id="spec">{spec}</script>
<script>{vega}</script>
<script>
const actions = {{ export: true, source: false, compiled: false, editor: false }};
vegaEmbed("#chart", JSON.parse(document.getElementById("spec").textContent), {{ renderer: "svg", actions }});
</script>
</body>
</html>
"""
_MEMORY_LIMITS = {"-v": resource.RLIMIT_AS, "-d": resource.RLIMIT_DATA}
_CONVERT_APART = """
import pickle, resource, sys
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
import vl_convert
name, arguments, options = pickle.load(sys.stdin.buffer)
try:
    result = getattr(vl_convert, name)(*arguments, **options)
except ValueError as error:
    result = error
pickle.dump(result, sys.stdout.buffer)
"""


def render(figure: Figure, suffix: str) -> bytes:
    """`suffix` is that of the file's name."""
    spec = _text(figure.spec())
    if figure.height:
        _, natural_height = _size(_drawn(spec))
        spec = _text(figure.spec(taller=figure.height - natural_height))
    if suffix == ".json":
        return f"{spec}\n".encode()
    if suffix == ".html":
        bundle = _convert("javascript_bundle")
        title = html.escape(_printable(figure.title))
        return _PAGE.format(title=title, spec=spec.replace("<", "\\u003c"), vega=bundle).encode()
    drawing = _on_page(_drawn(spec), figure)
    if suffix == ".svg":
        return drawing.encode()
    if suffix == ".pdf":
        return _convert("svg_to_pdf", flattened(drawing))
    width, height = _size(drawing)
    return _convert("svg_to_png", drawing, scale=min(2, (_MOST_PIXELS / (width * height)) ** 0.5))


def _text(spec: Chart) -> str:
    return json.dumps(_printable(spec), allow_nan=False, separators=(",", ":"))


def _drawn(spec: str) -> str:
    return renumbered(_convert("vegalite_to_svg", spec, allowed_base_urls=[]))


def _size(drawing: str) -> tuple[float, float]:
    width, height = _SIZE.findall(drawing)[0]
    return float(width), float(height)


def _on_page(drawing: str, figure: Figure) -> str:
    """Exactly as large as was asked. What cannot fit is shrunk; if no width was asked for, it widens the page."""
    drawn_width, drawn_height = _size(drawing)
    if figure.width:
        width = figure.width
    elif drawn_width <= PAGE_WIDTH / _UNNOTICED:
        width = PAGE_WIDTH
    else:
        width = math.ceil(drawn_width)
    scale = min(1, width / drawn_width, (figure.height or drawn_height) / drawn_height)
    height = figure.height or math.ceil(drawn_height * scale)
    if scale < _UNNOTICED:
        say(findings.picture_shrunk(scale))
    inner = f'width="{width / scale:.2f}" height="{height / scale:.2f}"'
    page = f'width="{width}" height="{height}" viewBox="0 0 {width / scale:.2f} {height / scale:.2f}"><rect {inner}'
    return _SIZE.sub(page, drawing, count=1)


def _convert(name: str, *arguments: Any, **options: Any) -> Any:
    """Call a function of vl-convert.

    Its JavaScript engine aborts the process if it cannot reserve memory. So under a limit it gets a process of its own.
    """
    limits = {flag: resource.getrlimit(kind)[0] for flag, kind in _MEMORY_LIMITS.items()}
    limits = {flag: size for flag, size in limits.items() if size != resource.RLIM_INFINITY}
    if not limits:
        import vl_convert

        return getattr(vl_convert, name)(*arguments, **options)
    call = pickle.dumps((name, arguments, options))
    done = subprocess.run([sys.executable, "-P", "-c", _CONVERT_APART], input=call, capture_output=True, check=False)
    if done.returncode:
        commands = " and ".join(f"`ulimit {flag} {size // 1024}`" for flag, size in limits.items())
        raise DataError(
            f"the plot cannot be drawn under {commands}: the renderer reserves about 65 GiB of address space and "
            "1 GiB of data, though it uses little. Lift the limit, or write the chart with -o FILE.json, or use "
            "`hubeval report`; those two need no renderer."
        )
    result = pickle.loads(done.stdout)
    if isinstance(result, ValueError):
        raise result
    return result


def _printable(value: Any) -> Any:
    """Control characters become their pictures, so that names which differ in them stay apart."""
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    if isinstance(value, str):
        return _NOT_IN_XML.sub(lambda match: chr(min(0x2400 + ord(match[0]), 0xFFFD)), value)
    return value
