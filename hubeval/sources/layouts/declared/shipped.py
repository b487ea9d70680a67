"""Where layout files are found unasked: in a hub, or among those of known hubs. Also their JSON schema."""

from pathlib import Path

# At a hub's top, it is used unasked.
LAYOUT_FILE = "hubeval-layout.yaml"
SCHEMA = Path(__file__).with_name("layout.schema.json")
_KNOWN = Path(__file__).with_name("known")


def shipped_layout(short_name: str) -> Path | None:
    return next((path for path in _KNOWN.glob("*.yaml") if path.stem == short_name), None)
