"""Making equal PDF files equal byte for byte: vl-convert writes fonts and resources in the order of a hash table."""

import re

_TAIL = re.compile(rb"\nxref\n0 \d+\n((?:\d{10} \d{5} [nf]\r\n)+)(trailer\n.*)startxref\n(\d+)\n%%EOF\s*", re.DOTALL)
_REFERENCE = re.compile(rb"(\d+) 0 R")
_RESOURCES = re.compile(rb"(?:^ +/[a-z]{2}\d+ .*\n)+", re.MULTILINE)


def canonical(pdf: bytes) -> bytes:
    """Resources in sorted order, and objects numbered as they are reached. A file of another build stays as it is."""
    tail = _TAIL.fullmatch(pdf, max(0, pdf.rfind(b"\nxref\n")))
    if not tail:
        return pdf
    starts = sorted(int(entry[:10]) for entry in tail[1].splitlines() if entry.endswith(b"n"))
    objects = {}
    for start, end in zip(starts, [*starts[1:], int(tail[3])], strict=True):
        number, _, body = pdf[start:end].partition(b" 0 obj\n")
        head, *stream = body.partition(b"\nstream\n")
        objects[number] = _RESOURCES.sub(lambda run: b"".join(sorted(run[0].splitlines(True))), head), b"".join(stream)

    order: list[bytes] = []

    def renumbered(reference: re.Match[bytes]) -> bytes:
        if reference[1] not in order:
            order.append(reference[1])
        return b"%d 0 R" % (order.index(reference[1]) + 1)

    trailer = _REFERENCE.sub(renumbered, tail[2])
    file, offsets = bytearray(pdf[: starts[0]]), []
    for new, old in enumerate(order, 1):  # The list grows as objects name others.
        offsets.append(len(file))
        file += b"%d 0 obj\n%b%b" % (new, _REFERENCE.sub(renumbered, objects[old][0]), objects[old][1])
    table = b"xref\n0 %d\n0000000000 65535 f\r\n" % (len(order) + 1)
    table += b"".join(b"%010d 00000 n\r\n" % offset for offset in offsets)
    trailer = re.sub(rb"/Size \d+", b"/Size %d" % (len(order) + 1), trailer)
    return bytes(file) + table + trailer + b"startxref\n%d\n%%%%EOF" % len(file)
