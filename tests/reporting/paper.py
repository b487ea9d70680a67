"""Checks of the page as a printed document."""

import re
from io import BytesIO

from pypdf import PdfReader

# What reaches beyond the sheet, or beyond the box that would scroll it on a screen.
CUT_OFF = """() => {
  const sheet = document.body.getBoundingClientRect();
  const isBeyond = (node) => node.getBoundingClientRect().right > sheet.right + 1;
  const isCut = (node) => isBeyond(node) || node.scrollWidth > node.clientWidth + 1;
  const parts = [...document.querySelectorAll("main :is(table, .scroll, .chart, .card)")];
  return parts.filter(isCut).map((node) => node.closest(".card").id);
}"""


def squeezed(text):
    """A PDF has no certain spaces."""
    return re.sub(r"\s+", "", text)


def sheets_of(document):
    return [squeezed(sheet.extract_text()) for sheet in PdfReader(BytesIO(document)).pages]


def assert_prints_whole(reader):
    """Every row of every table is on paper, to its last digit, and every chart is on the sheet that has its title."""
    page = reader.page
    sheets = sheets_of(page.pdf(format="A4"))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(CUT_OFF) == []
    rows = [squeezed(text) for text in page.locator("main tbody tr").all_inner_texts()]
    assert [row for row in rows if not any(row in sheet for sheet in sheets)] == []
    for card in page.locator(".card:has(.chart)").all():
        title = squeezed(card.locator("h3").inner_text() + card.locator(".scope").inner_text())
        last_label = squeezed(card.locator(".chart text").all_text_contents()[-1])
        assert any(last_label in sheet.partition(title)[2] for sheet in sheets), title
    for section in page.locator("section:has(.lead):has(.card)").all():
        heading = squeezed(section.locator("h2").inner_text() + section.locator(".lead").inner_text())
        first_title = squeezed(section.locator("h3").first.inner_text())
        assert any(first_title in sheet.partition(heading)[2] for sheet in sheets), heading
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    return "".join(sheets)
