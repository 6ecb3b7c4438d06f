"""Exact numbers, from text and from Python values."""

import math
import numbers
import re
from decimal import Decimal

from gmpy2 import mpq, mpz, remove

from icm_core.errors import InputError

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 10_000

_NUMBER = re.compile(r"([+-]?)(?:(\d+)/(\d+)|(?=\.?\d)(\d*)\.?(\d*)(?:[eEdD]([+-]?\d+))?)", re.A)


def quoted(text: str) -> str:
    """A user's text for a message: quoted, and cut short if long."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def parse_rational(text: str) -> mpq:
    """The number that `text` spells: an integer, a decimal with an exponent, or p/q.

    >>> parse_rational("0.1"), parse_rational("-2.5D2"), parse_rational("9/10")
    (mpq(1,10), mpq(-250,1), mpq(9,10))
    """
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number of {len(text):,} characters passes the limit of {MAX_DIGITS:,}")
    match = _NUMBER.fullmatch(text)
    if match is None:
        hint = "; use a decimal point and no thousands separator" if "," in text else ""
        raise InputError(f"{quoted(text)} is not a number{hint}")
    sign, top, bottom, whole, fraction, exponent = match.groups()
    if top is not None:
        if not mpz(bottom):
            raise InputError(f"{quoted(text)} divides by zero")
        value = mpq(mpz(top), mpz(bottom))
    else:
        power = mpz(exponent.lstrip("+")) if exponent else mpz(0)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {quoted(text)} passes the limit of {MAX_EXPONENT:,}")
        value = mpz(whole + fraction) * mpq(10) ** (int(power) - len(fraction))
    return -value if sign == "-" else value


def rational(value: object) -> mpq:
    """A model's number as an `mpq`. A float means the shortest decimal that gives it.

    >>> rational(0.1)
    mpq(1,10)
    """
    if isinstance(value, mpq):
        return value
    if isinstance(value, str):
        return parse_rational(value.strip())
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        return parse_rational(str(value))
    raise InputError(f"{value!r} is not a rational number")


def decimal_places(value: mpq) -> int | None:
    """How many digits follow the decimal point; `None` if they never end."""
    rest, twos = remove(value.denominator, 2)
    rest, fives = remove(rest, 5)
    return max(twos, fives) if rest == 1 else None


def exact_text(value: mpq) -> str:
    """Text that `parse_rational` turns back into `value`: a decimal where one is exact, else p/q.

    >>> [exact_text(mpq(p, q)) for p, q in [(-1, 8), (1, 3), (12, 1), (3, 10**40)]]
    ['-0.125', '1/3', '12', '3e-40']
    """
    text = str(value)
    places = decimal_places(value) if "/" in text else None
    if places is not None and places + len(text) < MAX_DIGITS:
        sign = "-" if value < 0 else ""
        digits = str(abs(value) * mpz(10) ** places)
        if len(digits) + 12 < places <= MAX_EXPONENT:
            return f"{sign}{digits}e-{places}"
        digits = digits.rjust(places + 1, "0")
        return f"{sign}{digits[:-places]}.{digits[-places:]}"
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number of {len(text):,} characters passes the limit of {MAX_DIGITS:,}")
    return text
