"""The example hub and the configs that come with the package."""

from pathlib import Path

import hubeval

KNOWN_HUBS = ("europe", "europe-2021", "flusight", "us-covid")


def bundled(name: str) -> Path:
    """A wheel carries these files inside the package. In a checkout they lie beside it."""
    package = Path(hubeval.__file__).parent
    return package / "bundled" / name if (package / "bundled").is_dir() else package.parent / name


def shipped_config(name: str) -> Path:
    return bundled(f"configs/{name}.yaml")
