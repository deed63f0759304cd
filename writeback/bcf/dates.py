"""The dates of the topics. A tracker takes an update only if it is newer, yet no clock may change our bytes."""

import os
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from findings import OutputError

FIXED_DATE = datetime(2000, 1, 1, tzinfo=UTC)
_LATEST = datetime(9000, 1, 1, tzinfo=UTC)


class Dates(NamedTuple):
    created: datetime
    modified: datetime
    waived: datetime


def dates_of(given: datetime | str | None, stamps: Iterable[str]) -> Dates:
    """Return the date that is given, else SOURCE_DATE_EPOCH, else the latest of the models' time `stamps`."""
    epoch = None
    with suppress(KeyError, ValueError, OverflowError, OSError):
        epoch = datetime.fromtimestamp(int(os.environ["SOURCE_DATE_EPOCH"]), UTC)
    if stated := read_date(given) if given else epoch:
        return Dates(min(epoch or FIXED_DATE, stated), stated, stated)
    exported = max([FIXED_DATE, *map(_read, stamps)])
    # A waiver leaves the model as it is, and still follows the topic that it closes.
    return Dates(FIXED_DATE, exported, exported + timedelta(seconds=1))


def read_date(given: datetime | str) -> datetime:
    """Return a date in UTC. As text it is "now", or as in ISO 8601."""
    if isinstance(given, datetime):
        return _in_utc(given)
    try:
        return _in_utc(datetime.now(UTC) if str(given).lower() == "now" else datetime.fromisoformat(str(given)))
    except ValueError:
        raise OutputError(f'The BCF date must be "now" or like 2030-01-31T12:00, and is "{given}".') from None


def _read(stamp: str) -> datetime:
    try:
        return _in_utc(datetime.fromisoformat(stamp.strip()))
    except ValueError:
        return FIXED_DATE


def _in_utc(date: datetime) -> datetime:
    """A date with no zone is taken as UTC, since the machine's zone would change the bytes."""
    aware = date.replace(microsecond=0, tzinfo=date.tzinfo or UTC)
    return min(max(aware, datetime.fromtimestamp(0, UTC)), _LATEST).astimezone(UTC)
