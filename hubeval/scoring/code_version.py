"""Digests of this package, which holds every metric that is stored. Stored scores last only as long as its code."""

import ast
import threading
from functools import cache
from pathlib import Path

from hubeval.digests import content_digest

# In Python 3.11, two threads that parse at once can raise SystemError.
_PARSING = threading.Lock()


@cache
def text_digest() -> str:
    """Changes with any edit. It is quick, so it is asked first: the same text is the same code."""
    return content_digest(b"\0".join(_sources()))


@cache
def code_digest() -> str:
    """Changes with the code, but not with docstrings, comments, formatting or the version of Python."""
    return content_digest("\n".join(map(canonical_code, _sources())).encode())


@cache
def _sources() -> list[bytes]:
    return [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]


def canonical_code(source: bytes) -> str:
    """The syntax tree as text, without docstrings. Unlike `ast.dump`, it is the same under every Python."""
    with _PARSING:
        tree = ast.parse(source)
    return _canonical(tree)


def _canonical(node: object) -> str:
    if isinstance(node, list):
        return f"[{','.join([_canonical(item) for item in node if not _is_docstring(item)])}]"
    if isinstance(node, ast.Constant):
        return f"Constant({node.value!a})"
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.JoinedStr):
        # Some versions of Python put empty pieces of text into an f-string.
        pieces = [piece for piece in node.values if not isinstance(piece, ast.Constant) or piece.value]
        return f"JoinedStr({_canonical(pieces)})"
    if isinstance(node, ast.AST):
        # A later Python may add a field, which is empty unless its new syntax is used.
        fields = [f"{name}={_canonical(value)}" for name, value in ast.iter_fields(node) if value not in (None, [])]
        return f"{type(node).__name__}({','.join(fields)})"
    return ascii(node)


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
