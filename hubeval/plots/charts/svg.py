"""Changes to the SVG that Vega draws, which leave the picture as it is."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_GROUP = "{http://www.w3.org/2000/svg}g"
# A group that has no other attributes only moves its children.
_NOT_PAINTED = re.compile(r"transform|class|role|pointer-events|aria-.*")
_ID = re.compile(r'( id="|url\(#)((?:gradient_|clip)\d+)')


def renumbered(svg: str) -> str:
    """Vega's ids count on from one chart to the next in a process, and equal charts must give equal bytes."""
    numbers: dict[str, int] = {}

    def renumber(match: re.Match[str]) -> str:
        prefix, old_id = match.groups()
        number = numbers.setdefault(old_id, len(numbers))
        return f"{prefix}def{number}"

    return re.sub(r"<[^>]*>", lambda tag: _ID.sub(renumber, tag[0]), svg)


def flattened(svg: str) -> str:
    """Without the groups that only move their children, so that its depth does not depend on the layout.

    A PDF may nest 28 levels, and Vega takes three for each row, column, axis or title that holds another.
    """
    root = ElementTree.fromstring(svg)
    root[:] = list(_ungrouped(root, ""))
    return ElementTree.tostring(root, encoding="unicode")


def _ungrouped(parent: Element, outer_transform: str) -> Iterator[Element]:
    """Its children, each with the transforms of the groups that were taken from around it."""
    for child in parent:
        transform = f"{outer_transform} {child.get('transform', '')}".strip()
        if child.tag == _GROUP and all(_NOT_PAINTED.fullmatch(name) for name in child.attrib):
            yield from _ungrouped(child, transform)
            continue
        if child.tag == _GROUP:
            child[:] = list(_ungrouped(child, ""))
        if transform:
            child.set("transform", transform)
        yield child
