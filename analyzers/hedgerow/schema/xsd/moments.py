"""Dates, times and durations: their values, and their partial order."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from fractions import Fraction

from hedgerow.schema.datatypes import Context, InvalidValue

Seconds = int | Fraction
# The kind, whether there is a time zone, and the place on the time line.
Moment = tuple[str, bool, Seconds]
Duration = tuple[str, int, Seconds]

_DAY = 86_400
_WIDEST_ZONE = 14 * 3600
_YEAR = r"(?P<year>-?(?:[1-9]\d{4,999}|\d{4}))"
_MONTH = r"(?P<month>\d\d)"
_DATE = rf"{_YEAR}-{_MONTH}-(?P<day>\d\d)"
_TIME = r"(?P<time>(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,999})?|24:00:00(?:\.0{1,999})?)"
_ZONE = r"(?P<zone>Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?"
FORMS = {
    "dateTime": f"{_DATE}T{_TIME}",
    "date": _DATE,
    "time": _TIME,
    "gYearMonth": f"{_YEAR}-{_MONTH}",
    "gYear": _YEAR,
    "gMonthDay": rf"--{_MONTH}-(?P<day>\d\d)",
    "gDay": r"---(?P<day>\d\d)",
    "gMonth": f"--{_MONTH}",
}
_DURATION = re.compile(
    r"(-?)P(?!$)(?:(#)Y)?(?:(#)M)?(?:(#)D)?(?:T(?!$)(?:(#)H)?(?:(#)M)?(?:(#(?:\.#)?)S)?)?".replace("#", "[0-9]{1,999}")
)


def _days(year: int, month: int, day: int) -> int:
    # The calendar repeats every 400 years, which takes it past the years that `date` knows.
    cycles, year = divmod(year - 1, 400)
    return cycles * 146_097 + date(year + 1, month, day).toordinal()


def moment_reader(kind: str, version: str) -> Callable[[str, Context], Moment]:
    match = re.compile(FORMS[kind] + _ZONE, re.ASCII).fullmatch

    def read(text: str, context: Context) -> Moment:
        if not (found := match(text)):
            raise InvalidValue
        try:
            if kind == "date" and len(text) == 10 and text >= "0001":
                return kind, False, date.fromisoformat(text).toordinal() * _DAY
            parts = found.groupdict()
            year = int(parts.get("year", 1972))
            if year == 0 and version == "1.0":
                raise InvalidValue
            seconds: Seconds = _days(year, int(parts.get("month", 1)), int(parts.get("day", 1))) * _DAY
        except ValueError:
            raise InvalidValue("a day that the calendar has") from None
        if time := parts.get("time"):
            hour = int(time[:2]) % 24 if kind == "time" else int(time[:2])
            seconds += hour * 3600 + int(time[3:5]) * 60 + (Fraction(time[6:]) if time[8:] else int(time[6:]))
        if (zone := parts["zone"]) and zone != "Z":
            seconds -= int(zone[:3]) * 3600 + int(zone[0] + zone[4:]) * 60
        return kind, bool(zone), seconds

    return read


def read_duration(text: str, context: Context) -> Duration:
    if not (found := _DURATION.fullmatch(text)):
        raise InvalidValue
    years, months, days, hours, minutes = (int(part or 0) for part in found.groups()[1:6])
    sign = -1 if found[1] else 1
    seconds = days * _DAY + hours * 3600 + minutes * 60 + (Fraction(found[7]) if found[7] else 0)
    return "duration", sign * (years * 12 + months), sign * seconds


def _agreed(differences: list[Seconds]) -> int | None:
    signs = {(each > 0) - (each < 0) for each in differences}
    return signs.pop() if len(signs) == 1 else None


def compare_moments(first: Moment, second: Moment) -> int | None:
    """None where the answer depends on a time zone that is not given."""
    slack = 0 if first[1] == second[1] else _WIDEST_ZONE
    return _agreed([first[2] - second[2] - slack, first[2] - second[2] + slack])


def compare_durations(first: Duration, second: Duration) -> int | None:
    """None where the answer depends on the month, as for P1M and P30D."""

    def end(start: int, duration: Duration) -> Seconds:
        year, month = divmod(start + duration[1], 12)
        return _days(year, month + 1, 1) * _DAY + duration[2]

    starts = (1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6)
    return _agreed([end(start, first) - end(start, second) for start in starts])
