"""Units as labs type them. Pint converts, and is imported only when two differ."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from xlmc.budget.words import Concept, says_only

# The unit of a plain fraction.
ONE = "1"
_FRACTIONS = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12}
_PREFIXES = {"": 0, "a": -18, "f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "d": -1}
_PREFIXES |= {"h": 2, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXED = "mol|ohm|rad|bar|Torr|Hz|Pa|Nm|Wb|Gy|Sv|Bq|eV|Wh|VA|cd|lm|lx|sr|in|[mgsAKVWJNFHSTCLl]"
_PLAIN = (
    r"delta_deg[CF]|degree|arcminute|arcsecond|min|h|d|ft|lbf?|oz|kgf|psi|atm|mmHg|inHg|rpm"
    r"|dB\w*|%\w*|‰|pp[mbt]|RH|rh|LSB|LSD|counts?|digits?|div|px|pixels?|1"
)
_ATOM = rf"(?:[{''.join(_PREFIXES)}]?(?:{_PREFIXED})|{_PLAIN})(?:\*\*-?\d)?"
_KNOWN = re.compile(rf"/?{_ATOM}(?:[*/]{_ATOM})*")
_RATIO = re.compile(rf"([{''.join(_PREFIXES)}]?)({_PREFIXED})/([{''.join(_PREFIXES)}]?)\2")
_POWER_OF_TEN = re.compile(
    r"(?:[x×]?1?[x×*]?10(?:\*\*)?|1?e)(-\d\d?)|parts\*?(?:in|per)\*?10(?:\*\*)?(\d\d?)", re.I
)
_ANGLES = re.compile("rad|degree|arc")
_SPELLINGS = [
    (r"[°º˚o] ?C\b|[dD]eg(?:ree)?s?\.? ?C\b", "delta_degC"),
    (r"[°º˚o] ?F\b|[dD]eg(?:ree)?s?\.? ?F\b", "delta_degF"),
    (r"^[°º˚]$|\bdeg(?:rees)?\b", "degree"),
    (r"^(?:\"|′′|'')$|\barc ?sec\b", "arcsecond"),
    (r"^['′]$|\barc ?min\b", "arcminute"),
    ("Ω|[oO]hms?", "ohm"),
    (r"μ", "u"),
    (r"\bmicrons?\b", "um"),
    (r"\binch(?:es)?\b", "in"),
    (r"\bsec\b", "s"),
    (r"(?i)\bppm\b", "ppm"),
    (r"(?<=%) ", ""),
    (r"[(){}]", ""),
    (r"\^|(?<=[a-zA-Z])(?=-?\d(?:$|[ /·⋅.]))", "**"),
    (r" ?/ ?", "/"),
    (r" ?[·⋅] ?| |(?<=\w)\.(?=\w)", "*"),
]


@lru_cache(maxsize=4096)
def _spelt(unit: str) -> str:
    """As Pint spells it. In a budget a temperature is a difference, and takes no offset."""
    text = unicodedata.normalize("NFKC", unit.strip()).replace("−", "-")
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether xlmc knows it. Others are still units, if a table says so."""
    return text != ONE and bool(
        _KNOWN.fullmatch(_spelt(text)) or fraction_of(text) or power_of_ten(text)
    )


@lru_cache(maxsize=4096)
def fraction_of(unit: str) -> float | None:
    """0.01 for "%" or "% of reading"; None for a unit such as "%RH" or "ppm/K"."""
    match = re.fullmatch(r"(%|‰|pp[mbt])([^/]*)", unit.strip(), re.I)
    if match and (not match[2] or says_only(match[2], Concept.OF_READING)):
        return _FRACTIONS[match[1].lower()]
    return None


def power_of_ten(unit: str) -> float | None:
    """1e-6 for "×10⁻⁶" or "parts in 10^6"."""
    match = _POWER_OF_TEN.fullmatch(_spelt(unit).replace("×*", "×"))
    return 10.0 ** (int(match[1]) if match[1] else -int(match[2])) if match else None


@lru_cache(maxsize=4096)
def ratio_of(unit: str) -> tuple[float, str] | None:
    """1e-6 and "V" for "µV/V"."""
    match = _RATIO.fullmatch(_spelt(unit))
    return (10.0 ** (_PREFIXES[match[1]] - _PREFIXES[match[3]]), match[2]) if match else None


@lru_cache(maxsize=4096)
def pure_number(unit: str) -> float | None:
    """The number that a unit with no dimension stands for."""
    if unit == ONE:
        return 1.0
    ratio = ratio_of(unit)
    return fraction_of(unit) or power_of_ten(unit) or (ratio[0] if ratio else None)


def unprefixed(unit: str) -> str:
    """ "V" for "µV"."""
    match = re.fullmatch(rf"[{''.join(_PREFIXES)}]({_PREFIXED})", _spelt(unit))
    return match[1] if match else unit


def spelt_alike(a: str, b: str) -> bool:
    """Whether they are one unit for a value too, which °C and K are not."""
    return _spelt(a) == _spelt(b)


def same_unit(a: str, b: str) -> bool:
    first, second = (_spelt(x).replace("delta_degC", "K") for x in (a, b))
    return first == second


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> float | None:
    """How many of `target` one `source` is; None if they do not convert."""
    if same_unit(source, target):
        return 1.0
    numbers = pure_number(source), pure_number(target)
    if numbers[0] or numbers[1]:
        return numbers[0] / numbers[1] if numbers[0] and numbers[1] else None
    spelt = [_spelt(source), _spelt(target)]
    # Pint would take an angle for a pure number, a decibel for a factor and a count for 1.
    if (
        not all(map(_KNOWN.fullmatch, spelt))
        or bool(_ANGLES.search(spelt[0])) != bool(_ANGLES.search(spelt[1]))
        or re.search("dB|count|digit|%", "".join(spelt))
    ):
        return None
    import pint

    try:
        first, second = (re.sub(r"in\b(?<!\bmin)", "inch", x).replace("Nm", "N*m") for x in spelt)
        return float(f"{_registry().Quantity(1.0, first).to(second).magnitude:.15g}")
    except (pint.PintError, SyntaxError, AssertionError):
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
