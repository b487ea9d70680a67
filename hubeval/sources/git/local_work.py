"""Telling a user's work in a checkout from what `fetch` wrote there.

`git status` cannot do that alone. It converts a file as .gitattributes says before it compares, so a file that was
committed before its rule was made counts as modified, however often it is checked out.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence

from hubeval.files.atomic import write_atomically
from hubeval.sources.fetching.folder import users_work
from hubeval.sources.git.repository import Repository

_ATTRIBUTES = "info/attributes"
# Filters stay on, because Git LFS needs one.
_AS_COMMITTED = "* -text -ident !eol !working-tree-encoding\n"


def turn_off_conversions(repository: Repository) -> None:
    """Have git write files as they were committed, whatever the hub's attributes and the user's settings."""
    write_atomically(repository.dot_git / _ATTRIBUTES, _AS_COMMITTED)


def changed_paths(repository: Repository) -> set[str]:
    options = ("--porcelain", "-z", "--no-renames", "--untracked-files=all", "--ignored")
    entries = repository.git("--no-optional-locks", "status", *options).split("\0")[:-1]
    names = {entry[3:] for entry in entries}
    if unstaged := {entry[3:] for entry in entries if entry.startswith(" M")}:
        names -= set(_untouched(repository, unstaged))
    return users_work(names)


def is_half_updated(repository: Repository, name: str, commits: Sequence[str]) -> bool:
    """Whether the file is missing, or is all or the start of what it is in one of the commits."""
    path = repository.folder / name
    if not path.is_file():
        return True
    content = path.read_bytes()
    forms = (form for commit in commits if commit for form in _forms(repository, f"{commit}:{name}"))
    return any(form.startswith(content) for form in forms)


def _untouched(repository: Repository, names: set[str]) -> Iterator[str]:
    """Those of the files that have the mode and the bytes that a checkout gave them."""
    fields = repository.git("diff-files", "-z", "--raw", "--no-abbrev", "--no-renames").split("\0")[:-1]
    for details, name in zip(fields[::2], fields[1::2], strict=True):
        old_mode, mode, blob, *_ = details.removeprefix(":").split()
        if name in names and mode == old_mode and mode in ("100644", "100755"):
            content = (repository.folder / name).read_bytes()
            # The first test is only quicker: it starts no process.
            if blob_name(content, like=blob) == blob or content in _forms(repository, f":0:{name}"):
                yield name


def blob_name(content: bytes, like: str) -> str:
    """What git calls these bytes, in a repository that has a blob with a name `like` this."""
    algorithm = "sha1" if len(like) == 40 else "sha256"
    return hashlib.new(algorithm, b"blob %d\0%b" % (len(content), content), usedforsecurity=False).hexdigest()


def _forms(repository: Repository, file: str) -> Iterator[bytes]:
    """What git may have written for a file, given as COMMIT:PATH or :0:PATH."""
    committed = repository.attempt("cat-file", "blob", file)
    if committed is None:
        return
    yield committed
    if not (repository.dot_git / _ATTRIBUTES).exists():
        # The checkout of an older hubeval converts, and the rule that gave a file CRLF may since have gone.
        yield re.sub(b"\r?\n", b"\r\n", committed)
    converted = repository.attempt("cat-file", "--filters", file)
    if converted is not None:
        yield converted
