"""Exact numbers, from text and from Python values."""

import math
import numbers
import re
from decimal import Decimal

from gmpy2 import mpq, mpz

from icm_core.errors import InputError

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 10_000

_NUMBER = re.compile(r"([+-]?)(?:(\d+)/(\d+)|(?=\.?\d)(\d*)\.?(\d*)(?:[eEdD]([+-]?\d+))?)", re.A)


def parse_rational(text: str) -> mpq:
    """The number that `text` spells: an integer, a decimal with an exponent, or p/q.

    >>> parse_rational("0.1"), parse_rational("-2.5D2"), parse_rational("9/10")
    (mpq(1,10), mpq(-250,1), mpq(9,10))
    """
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number of {len(text):,} characters passes the limit of {MAX_DIGITS:,}")
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise InputError(f"{text[:40]!r} is not a number")
    sign, top, bottom, whole, fraction, exponent = match.groups()
    if top is not None:
        if not mpz(bottom):
            raise InputError(f"{text[:40]!r} divides by zero")
        value = mpq(mpz(top), mpz(bottom))
    else:
        power = mpz(exponent.lstrip("+")) if exponent else mpz(0)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {text[:40]!r} passes the limit of {MAX_EXPONENT:,}")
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
