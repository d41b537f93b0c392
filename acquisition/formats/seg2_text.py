"""The free-form strings of SEG-2, as recorders really spell them."""

import re
import struct
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from acquisition.formats.encodings import Order

Strings = dict[str, str]

_NUMBER = re.compile(r"[-+]?(?:\d{1,30}\.?\d{0,40}|\.\d{1,40})(?:E[-+]?0?\d{1,2}(?!\d))?", re.ASCII)
_MONTHS = (
    *("JAN", "FEB|FEV", "MAR|MRZ|MÄR", "APR|AVR", "MAY|MAI", "JUN"),
    *("JUL", "AUG", "SEP", "OCT|OKT", "NOV", "DEC|DEZ"),
)
_ODD_RATES_HZ = (11025, 22050, 44100, 88200, 176400, 192000, 384000, *(2**power for power in range(7, 21)))


def parse_strings(block: bytes, order: Order, terminator: bytes) -> Strings:
    """Keywords, in capitals, and their values. Each string follows a word that gives its length."""
    strings: Strings = {}
    start = 0
    while start + 2 < len(block):
        (length,) = struct.unpack_from(order + "H", block, start)
        if length < 2:
            break
        text = block[start + 2 : start + length].split(terminator)[0].decode("latin-1")
        words = (
            "".join(letter if letter.isprintable() else " " for letter in text).replace("=", " ", 1).split()
        )
        if len(words) > 1:
            strings[words[0].upper().replace("-", "_").rstrip(":")] = " ".join(words[1:])
        start += length
    return strings


def _numerals(text: str) -> list[str]:
    # A comma is a decimal mark unless there are points too, or several commas in one word.
    separates = "." in text or any(word.count(",") > 1 for word in text.split())
    text = text.upper().replace(",", " " if separates else ".")
    return _NUMBER.findall(re.sub(r"(?<=[\d.])D(?=[-+]\d)", "E", text))


def numbers(strings: Strings, keyword: str) -> list[float]:
    """Every number in a keyword's value; none if the keyword is missing."""
    return [float(numeral) for numeral in _numerals(strings.get(keyword, ""))]


def number(strings: Strings, keyword: str, default: float = 0.0) -> float:
    return next(iter(numbers(strings, keyword)), default)


def sample_interval(text: str) -> float:
    """The interval in seconds, or 0. "0.000020833" is 1/48000 rounded, and is read as exactly that."""
    written = Decimal(next(iter(_numerals(text)), "0")).normalize()
    if written <= 0:
        return 0.0
    value, rate = float(written), 1 / written
    exponent = int(written.as_tuple().exponent)
    if exponent >= -6 or rate == rate.to_integral_value():
        return value
    # Allow the last digit to be rounded or dropped, and the error of a 32-bit float.
    slack = min(max(10.0**exponent, 2e-7 * value), 2e-3 * value)
    rates = (float(f"{float(rate):.2g}"), *_ODD_RATES_HZ)
    return next((1 / candidate for candidate in rates if abs(1 / candidate - value) < slack), value)


def acquisition_time(strings: Strings) -> datetime | None:
    """When the record was made. A clock whose zone is not stated is taken to show UTC."""
    suffix = "_UTC" if "ACQUISITION_DATE_UTC" in strings else ""
    clock = strings.get("ACQUISITION_TIME" + suffix, "").upper()
    hours = minutes = seconds = 0.0
    if found := re.search(r"(\d\d?)[:.] ?(\d\d?)(?:[:.] ?(\d\d?(?:[.,]\d+)?))?", clock, re.ASCII):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0"))
    if "AM" in clock or "PM" in clock:
        hours = hours % 12 + 12 * ("PM" in clock)
    if seconds.is_integer():
        seconds += number(strings, "ACQUISITION_TIME_MICROSECONDS" + suffix) / 1e6
    try:
        day = _date(strings.get("ACQUISITION_DATE" + suffix, "").upper())
        return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (ValueError, OverflowError):
        return None


def _date(text: str) -> datetime:
    """Day first, as the standard has it, unless the year leads or the month would pass 12."""
    parts = [int(part) for part in re.findall(r"[0-9]{1,8}", text)]
    named = [month for month, names in enumerate(_MONTHS, 1) if re.search(names, text)]
    if named:
        parts.insert(1, named[0])
    elif len(parts) == 1:
        parts = [parts[0] // 10000, parts[0] // 100 % 100, parts[0] % 100]
    day, month, year = parts[:3]
    if day > 31:
        day, year = year, day
    if month > 12:
        day, month = month, day
    if year < 100:
        year += 2000 if year < 70 else 1900
    return datetime(year, month, day, tzinfo=UTC)
