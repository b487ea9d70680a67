"""Whether a submission came within its round's window, by the hub's clock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.notices import count, say
from hubeval.options.data import submission_time
from hubeval.schema.rounds import SubmissionWindow
from hubeval.schema.zones import zone_named, zone_of_rounds
from hubeval.sources.layouts.base import Layout
from hubeval.wording.findings import gate as findings


@dataclass(frozen=True)
class HubTime:
    """When something was sent, in the hub's time zone."""

    day: date
    zone: tzinfo
    # None if only the day is known.
    moment: datetime | None = None

    @classmethod
    def of(cls, hub: Layout, submitted: str) -> "HubTime":
        """`submitted` is as the option takes it."""
        zone = zone_of_rounds(hub.timezone)
        given = submission_time(submitted)
        if not isinstance(given, datetime):
            return cls(given, zone)
        moment = given.astimezone(zone) if given.tzinfo else given.replace(tzinfo=zone)
        return cls(moment.date(), zone, moment)

    def after(self, last_day: date) -> str:
        """How long after the end of an earlier day it is."""
        if not self.moment:
            return count((self.day - last_day).days, "day")
        return _duration(self.moment.astimezone(UTC) - self._start_of(last_day + timedelta(1)))

    def before(self, first_day: date) -> str:
        """How long before the start of a later day it is."""
        if not self.moment:
            return count((first_day - self.day).days, "day")
        return _duration(self._start_of(first_day) - self.moment.astimezone(UTC))

    def _start_of(self, day: date) -> datetime:
        """In UTC, because Python subtracts two times of one zone as if its clocks never changed."""
        return datetime.combine(day, time(), self.zone).astimezone(UTC)

    def __str__(self) -> str:
        return f"{self.moment:%Y-%m-%d %H:%M}" if self.moment else str(self.day)


def check_windows(hub: Layout, files: Iterable[InputFile], submitted: str) -> Iterator[Problem]:
    sent = HubTime.of(hub, submitted)
    listed = {listed.id for listed in hub.listed_rounds()}
    for file in files:
        window = hub.window_of(file)
        if window:
            say_what_is_assumed(hub, file)
            if not window.holds(sent.day):
                yield Problem(file.name, None, "window", _missed(window, sent), "nothing")
        elif not listed or hub.round_of(file) in listed:  # A round that the config lacks is a problem already.
            cause = "the hub declares no submission window for its round, so its time is not checked."
            yield Problem(file.name, None, "window", cause, "nothing", severity="note")


def say_what_is_assumed(hub: Layout, file: InputFile) -> None:
    """Where the file's window, or the zone that it is in, is not one that the hub declares."""
    if not hub.round_named(hub.round_of(file)).window:
        say(findings.window_around_file_date())
    if not zone_named(hub.timezone):
        say(findings.window_in_utc(hub.timezone))


def _missed(window: SubmissionWindow, sent: HubTime) -> str:
    times = f"it was sent on {sent}, and its window is {window.opens} to {window.closes} ({sent.zone})"
    if sent.day > window.closes:
        return f"is {sent.after(window.closes)} late: {times}. Ask the hub whether it still takes it."
    return f"is {sent.before(window.opens)} early: {times}. Send it when the window opens."


def _duration(span: timedelta) -> str:
    if span >= timedelta(days=2):
        return count(span.days, "day")
    if span >= timedelta(hours=2):
        return count(span // timedelta(hours=1), "hour")
    if span >= timedelta(minutes=1):
        return count(span // timedelta(minutes=1), "minute")
    return "less than a minute"
