"""Where a repository is, and the environment in which git may talk to it."""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from hubeval.errors import DataError, UsageError
from hubeval.options.data import is_url

PROTOCOLS = ("https", "http", "ssh", "git", "file")


@dataclass(frozen=True)
class Remote:
    # Without credentials: this is what is printed, and what the checkout's config holds.
    url: str
    _full: str = field(repr=False)
    _secrets: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def parse(cls, source: str) -> "Remote":
        if not is_url(source):
            path = Path(source).expanduser()
            if not path.exists():
                raise DataError(f"{hide_credentials(source)} is not a URL, and no such folder exists. Check it.")
            url = path.resolve().as_uri()
            return cls(url, url)
        scheme, separator, rest = source.partition("://")
        host = (rest if separator else source).rpartition("@")[2]
        known = scheme.lower() in PROTOCOLS if separator else "::" not in source
        if not known or source.startswith("-") or host.startswith("-") or not source.isprintable():
            kinds = ", ".join([*PROTOCOLS, "s3"])
            raise UsageError(f"SOURCE must be a local path, or a URL of one of these kinds: {kinds}.")
        if not separator or scheme.lower() == "file":
            return cls(source.rstrip("/"), source.rstrip("/"))
        rest, _, query = rest.partition("?")
        user, _, place = rest.rpartition("@")
        name, _, password = user.partition(":")
        # An ssh user name is no secret, and is needed. Over HTTP a token often stands where the name would.
        ssh_user = f"{name}@" if name and scheme.lower() == "ssh" else ""
        secrets = [password or ("" if ssh_user else name), *(pair.rpartition("=")[2] for pair in query.split("&"))]
        secrets = [form for secret in secrets if secret for form in (secret, unquote(secret))]
        return cls(f"{scheme}://{ssh_user}{place}".rstrip("/"), source.rstrip("/"), tuple(secrets))

    def is_at(self, url: str) -> bool:
        return url.removesuffix(".git") == self.url.removesuffix(".git")

    def hide(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return hide_credentials(text)

    def credentials(self) -> dict[str, str]:
        """The setting by which git uses the URL as it was given, if that has more than `url`."""
        return {} if self._full == self.url else {f"url.{self._full}.insteadOf": self.url}

    def environment(self) -> dict[str, str]:
        environment = {"GIT_ALLOW_PROTOCOL": ":".join(PROTOCOLS)}
        if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
            environment |= {"GIT_TERMINAL_PROMPT": "0", "GIT_ASKPASS": "", "GCM_INTERACTIVE": "never"}
            environment["SSH_ASKPASS_REQUIRE"] = "never"
        return environment


def hide_credentials(text: str) -> str:
    """The text without what stands before an @, or after a ?, in its URLs."""
    without_users = re.sub(r"(?<=://)\S*@|[^\s/:@=]+:[^\s/@]+@", "", text)
    return re.sub(r"(://\S*?)\?\S+", r"\1", without_users)


def folder_name(source: str) -> str:
    """What `git clone` would call the folder."""
    place = hide_credentials(source).rstrip("/").removesuffix("/.git")
    name = unquote(re.split("[/:]", place)[-1]).removesuffix(".git")
    return name if name.strip(".") and "/" not in name else "hub"
