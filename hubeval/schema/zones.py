"""A hub's time zone, and what day it is there."""

from datetime import UTC, date, datetime, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError


def zone_named(name: str) -> ZoneInfo | None:
    """None if there is no such time zone."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def zone_of_rounds(name: str) -> tzinfo:
    """That in which a hub's rounds open and close. It never depends on the machine."""
    return zone_named(name) or UTC


def today_in(name: str) -> date:
    return datetime.now(zone_of_rounds(name)).date()
