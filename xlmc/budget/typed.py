"""Numbers as people type them: "±0,1", "√3", "22.5·10-3 g", "5 ppm", "25 (B)", "1°30'", "∞"."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from xlmc.budget.spelling import cleaned
from xlmc.budget.units import fraction_of, is_unit
from xlmc.budget.words import Concept, says_only
from xlmc.errors import CellError, XlmcError

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DIGITS = r"(?:\d+(?:[.,]\d+|[ '’]\d{3}(?!\d)|(?<=[.,\s]\d{3})[ ]\d{1,2}(?!\d))*\.?|[.,]\d+)"
_ROOT = r"(?:√|sqrt|sqr|root|wurzel|racine|ra[ií]z)\s*"
_QUANTITY = re.compile(
    rf"""(?:k\s*=\s*|=\s*|[≈~∼<≤≲]\s*|±\s*|\+/?-\s*)*
    (?P<sign>[-+]?)\s*
    (?:(?P<digits>{_DIGITS})(?P<concise>\(\d+\))?
       (?:\s*e\s?(?P<exponent>[-+]?\d+)|\s*[x×·*⋅∙]\s*10\s*\^?[({{]?(?P<power>[-+]?\s?\d+)[)}}]?)?)?
    (?:\s*(?P<operator>[*×·x/]?)\s*
       (?:{_ROOT}(?P<open>\()?\s*(?P<radicand>\d+)\s*(?(open)\))|(?P<pi>π|pi(?:\(\))?(?!\w)))
      |(?P<half>\s*\^\s*(?:0?[.,]5|\(1/2\)))
      |\s*/\s*(?P<denominator>\d+)(?![.,/\d]))?
    \s*(?P<unit>(?:[^\W\d]|[%‰°'"′″℃℉]|/[^\W\d]|/°|1/[^\W\d]).*)?""",
    re.I | re.X,
)
_ANGLE = re.compile(
    r"""(?P<sign>[-+]?)±?\s*(?:(?P<degrees>\d+)\s*[°º]\s*)?(?P<minutes>\d+(?:[.,]\d+)?)\s*['′’]
    (?:\s*(?P<seconds>\d+(?:[.,]\d+)?)\s*(?:["″”]|''))?""",
    re.X,
)
# After a number: stars and daggers, raised letters, "[3]", "a)", and raised digits but for 10⁶.
_FOOTNOTE = re.compile(
    r"(?:\s*(?:[*⋆∗†‡§#ᵃᵇᶜᵈᵉᶠᵍ]+\)?|\[\w{1,2}\]|\^[a-z])|(?<=\d)[¹²³⁴⁵⁶⁷⁸⁹]⁾?| [a-h]\))$"
)
_NOTE = re.compile(r"(.*?\S)(?:\s+|(?<=\d)(?=\(\D))\(([^()]*)\)")
_INFINITE = re.compile(r"\+?(?:∞|oo|¥|ꝏ)\.?", re.I)  # ¥ is ∞ in the Symbol font.
# Products of such figures, and their squares, still fit a float.
_LARGEST = 1e50
_NOTHING = re.compile(r"[-_/…]*|\.\.+|n[./]?a\.?|none", re.I)


@dataclass(frozen=True)
class Typed:
    """`step` is one unit in the last digit. `fraction` is 0.01 for a percentage, and so on."""

    value: float
    step: float
    unit: str = ""
    fraction: float | None = None
    # What stands in brackets after the number.
    note: str = ""
    # The number itself is in brackets, which in a ledger means minus.
    bracketed: bool = False

    def times(self, factor: float) -> "Typed":
        return replace(self, value=self.value * factor, step=self.step * abs(factor))

    @property
    def plain(self) -> "Typed":
        """The same, where "5 %" is 0.05."""
        return replace(self.times(self.fraction), unit="") if self.fraction else self

    @property
    def rounding(self) -> float:
        """How far the figure that was rounded to this one, up or down, may be from it."""
        # Decimals may be rounded to nothing; a typed 1 does not stand for 0.5.
        return max(min(self.step, abs(self.value) / 3), self.step / 2 if self.step < 1 else 0)


def agrees(typed: Typed, value: float) -> bool:
    """Whether their sizes differ by no more than rounding, here and in what they came from."""
    return abs(abs(typed.value) - abs(value)) <= max(typed.rounding, 0.02 * abs(value))


def is_nothing(value: object) -> bool:
    """A blank, or a dash typed in place of one."""
    return value is None or (isinstance(value, str) and _is_dash(value))


@lru_cache(maxsize=16384)
def _is_dash(text: str) -> bool:
    return bool(_NOTHING.fullmatch(_bare(text)))


def is_infinite(value: object) -> bool:
    if type(value) is float and math.isfinite(value):
        return False
    text = _bare(value)
    return bool(_INFINITE.fullmatch(text)) or says_only(text, Concept.INFINITE)


def looks_numeric(value: object) -> bool:
    """Whether it is a number, whatever words follow it."""
    return type(value) is float or (isinstance(value, str) and _parts(value) is not None)


def is_number(value: object) -> bool:
    """Whether it is a number with at most a unit, which "10 kg weight" is not."""
    if not isinstance(value, str):
        return type(value) is float
    return _spells_a_number(value)


@lru_cache(maxsize=16384)
def _spells_a_number(text: str) -> bool:
    unit = unit_in(text)
    return _parts(text) is not None and (is_unit(unit) or (len(unit) < 4 and " " not in unit))


def unit_in(value: object) -> str:
    """What is typed after a number."""
    parts = _parts(value) if isinstance(value, str) else None
    return (parts and parts.match.groupdict().get("unit")) or ""


@lru_cache(maxsize=16384)
def _unquoted(text: str) -> str:
    return re.sub(r"""^(?:'|="(?=.*"$)(.*)")""", r"\1", text)


def _bare(value: object) -> str:
    """Without the marks that keep a cell as text: '0.1 and ="0.1"."""
    return _unquoted(cleaned(value))


class _Parts(NamedTuple):
    match: re.Match[str]
    note: str
    bracketed: bool


@lru_cache(maxsize=16384)
def _parts(cell: str) -> _Parts | None:
    text = re.sub("^<(.+)>$", r"\1", _bare(cell))
    if len(text) > 60 or not re.search(r"[\dπ]", text):
        return None
    text = re.sub(r"(?<=10)[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    text = _FOOTNOTE.sub("", re.sub(r"^([^\d]*)10\^(?!0?[.,]5|\(1/2)", r"\g<1>1×10^", text))
    noted = _NOTE.fullmatch(text)
    text, note = (noted[1], noted[2].strip()) if noted else (text, "")
    if bracketed := bool(re.fullmatch(r"\([^()]+\)", text)):
        text = text[1:-1]
    if (angle := _ANGLE.fullmatch(text)) and (angle["degrees"] or angle["seconds"]):
        return _Parts(angle, note, bracketed)
    match = _QUANTITY.fullmatch(text)
    if not match or not (match["digits"] or match["radicand"] or match["pi"]):
        return None
    # "0.1 to 0.3" and "0.1 % + 2 digits" are not one number and a unit.
    if re.search(r"[+±=√π]|\s\d|^[x×°'′]\s*\d", match["unit"] or ""):
        return None
    return _Parts(match, note or (match["concise"] or "").strip("()"), bracketed)


class NumberReader:
    """Reads a table's numbers. "1,234" is settled by how its other numbers are written."""

    def __init__(self, cells: Iterable[object]) -> None:
        found = (_parts(cell) for cell in cells if isinstance(cell, str))
        digits = (parts.match.groupdict().get("digits") for parts in found if parts)
        self._marks = {_decimal_mark(x) for x in digits if x} - {"", "?"}

    def read(self, value: object, *, small: bool = False) -> Typed:
        """`small` says that the number cannot be in the thousands, as a divisor cannot."""
        typed = self._read(value, small)
        if typed.value and not 1 / _LARGEST < abs(typed.value) < _LARGEST:
            raise XlmcError(f'"{cleaned(value)}" is too large or too small for a budget.')
        return typed

    def _read(self, value: object, small: bool) -> Typed:
        if type(value) is float:
            return Typed(value, _step(f"{value:.15g}"))
        if isinstance(value, CellError):
            raise XlmcError(f"it shows {value}. {value.reason}".strip(), value.code)
        parts = _parts(value) if isinstance(value, str) else None
        if not parts:
            raise XlmcError(f'"{cleaned(value)}" is not a number.')
        match = parts.match
        typed = _angle(match) if match.re is _ANGLE else self._quantity(match, small)
        signed = typed.times(-1) if match["sign"] == "-" else typed
        return replace(signed, note=parts.note, bracketed=parts.bracketed)

    def _quantity(self, match: re.Match[str], small: bool) -> Typed:
        power = (match["exponent"] or match["power"] or "0").replace(" ", "")
        digits = f"{self._plain(match['digits'] or '1', small)}e{max(-400, min(int(power), 400))}"
        number, step = float(digits), _step(digits)
        if match["half"]:
            number, step = math.sqrt(number), 0.0
        elif operand := match["radicand"] or match["denominator"] or match["pi"]:
            factor = math.pi if match["pi"] else float(operand) ** (0.5 if match["radicand"] else 1)
            if match["operator"] == "/" or match["denominator"]:
                factor = 1 / factor if factor else math.inf
            number, step = number * factor, 0.0
        unit = match["unit"] or ""
        return Typed(number, step, unit, fraction_of(unit))

    def _plain(self, digits: str, small: bool) -> str:
        mark = _decimal_mark(digits)
        if mark == "?":
            own, other = (",", ".") if "," in digits else (".", ",")
            if small or self._marks == {own} or (own == "." and self._marks != {","}):
                mark = own
            elif own == "," and self._marks == {other}:
                mark = other
            else:
                raise XlmcError(
                    f'"{digits}" could be {digits.replace(own, ".")}0 or '
                    f"{digits.replace(own, '')}. "
                    "Type it as a number, or with one more decimal."
                )
        whole, _, decimals = digits.partition(mark or ".")
        if not re.fullmatch(r"\d*|\d{1,3}(\D\d{3})+", whole) or re.search("[.,]", decimals):
            raise XlmcError(f'"{digits}" is not a number.')
        return re.sub(r"\D", "", whole) + "." + re.sub(r"\D", "", decimals)


def _angle(match: re.Match[str]) -> Typed:
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    return Typed(degrees + minutes / 60 + seconds / 3600, 1 / (3600 if seconds else 60), "°")


def _decimal_mark(digits: str) -> str:
    """ "." or ","; "" where there is neither; "?" where it may separate thousands."""
    marks = re.findall("[.,]", digits)
    if not marks:
        return ""
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return "?" if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) else str(marks[-1])


@lru_cache(maxsize=16384)
def _step(digits: str) -> float:
    return 10.0 ** min(int(Decimal(digits).as_tuple().exponent), 300)
