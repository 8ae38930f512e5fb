"""What a column's header suggests that the column holds, and how strongly."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

from xlmc.budget.spelling import cleaned
from xlmc.budget.typed import is_number
from xlmc.budget.units import is_unit, pure_number
from xlmc.budget.words import Concept as C
from xlmc.budget.words import concepts, phrases


class Role(Enum):
    SYMBOL = "symbol"
    NAME = "name"
    DISTRIBUTION = "distribution"
    TYPE = "type of evaluation"
    UNIT = "unit"
    INCLUDE = "switch"
    ESTIMATE = "estimate"
    LIMITS = "limits"
    LOWER = "lower limit"
    UPPER = "upper limit"
    DIVISOR = "divisor"
    COUNT = "number of readings"
    U = "standard uncertainty"
    SENSITIVITY = "sensitivity"
    CONTRIBUTION = "contribution"
    DOF = "degrees of freedom"
    # Understood and not needed: notes, variances, shares.
    SPARE = "spare"

    # Roles are looked up for every cell, and Enum's own hash is slow.
    __hash__ = object.__hash__


# The columns from which an input's uncertainty can come.
SIZES = (Role.LIMITS, Role.U, Role.CONTRIBUTION)
# A header with this weight for a role is plain: no total can overrule it.
PLAIN = 4.0
# With this weight it speaks of some uncertainty, as "Uncertainty" does, and not of which.
VAGUE = 2.0

Weights = Mapping[Role, float]


@dataclass(frozen=True)
class Header:
    text: str
    concepts: frozenset[C]
    # For a column of numbers. Those of words are told by `concepts`.
    weights: Weights
    unit: str = ""
    relative: bool = False
    # The coverage factor that it states.
    k: float | None = None

    def weight(self, *roles: Role) -> float:
        if len(roles) == 1:
            return self.weights.get(roles[0], 0.0)
        return max([self.weights.get(role, 0.0) for role in roles], default=0.0)

    @cached_property
    def best(self) -> Role | None:
        return max(self.weights, key=self.weight, default=None)

    @cached_property
    def plain(self) -> bool:
        return self.weight(*self.weights) >= PLAIN

    @property
    def known(self) -> bool:
        return bool(self.weights or self.concepts & _OVER_WORDS)

    @property
    def expanded(self) -> bool:
        return C.EXPANDED in self.concepts or (self.k or 1) > 1

    @property
    def fraction(self) -> float | None:
        """For a relative column, the fraction that 1 stands for."""
        return (pure_number(self.unit) or 1.0) if self.relative else None


_OVER_WORDS = {C.SOURCE, C.NAME, C.SYMBOL, C.DISTRIBUTION, C.TYPE, C.UNIT, C.INCLUDE, C.LISTED}
_LONGEST = 120
_IN = r"\([^()]*\)"
_U = rf"u[ij]?(?:{_IN})?"
# The GUM's notation is the same in every language. Each symbol reads as these words would.
_SYMBOLS: list[tuple[str, set[C]]] = [
    (rf".*(?:[)\]]|[ucsσ][ij]?)\^?[24](?:{_IN})?(?:/.*)?", {C.VARIANCE}),
    (r"u[ij]?\([yY]\w*\)/[yY]\w*", {C.CONTRIBUTION, C.RELATIVE}),
    (rf"\(?[cC][ij]?[·*×x.]?[uU].*|u[ij]?[·*×x.]?c[ij]|{_U}[·*×]c[ij]?", {C.CONTRIBUTION}),
    (r"[uU][ij]?\([yY]\)|u[ij]\((?![xX][ij]?\))\w+\)|[∂d].*/[∂d].*[·*×]?u.*", {C.CONTRIBUTION}),
    (
        rf"u\((\w+)\)/\1|u/x|u(?:r|rel)(?:,?[ij])?(?:{_IN})?|w[ij]?{_IN}",
        {C.STANDARD, C.UNCERTAINTY, C.RELATIVE},
    ),
    (rf"uc(?:,?rel)?(?:{_IN})?|Uc", {C.COMBINED, C.UNCERTAINTY}),
    (rf"u,?[aA](?:{_IN})?", {C.TYPE_A, C.STANDARD, C.UNCERTAINTY}),
    (rf"u,?[bB](?:{_IN})?", {C.TYPE_B, C.STANDARD, C.UNCERTAINTY}),
    (rf"{_U}|ux[ij]|Ui|U\([xX][ij]?\)", {C.STANDARD, C.UNCERTAINTY}),
    (rf"U(?:9\d%?|p)?(?:{_IN})?", {C.UNCERTAINTY}),
    (rf"[sσ][ij]?(?:{_IN})?", {C.DEVIATION}),
    (r"[cC][ij]?|[d∂δ]\w+/[d∂δ]\w+", {C.SENSITIVITY}),
    (r"[kK][ijp]?", {C.COVERAGE}),
    (r"(?:nu|[vνυ])(?:[ij]|eff?)?|V[ij]|V?eff", {C.DOF}),
    (r"[nN]", {C.COUNT}),
    (r"[xX][ij]?", {C.ESTIMATE}),
    (r"a[ij]?|[Δδ]x[ij]?", {C.LIMIT}),
    (r"#|№", {C.INDEX}),
    (r"\(?\+\)?|a\+", {C.UPPER}),
    (r"\(?-\)?|a-", {C.LOWER}),
]
_SYMBOL_PATTERNS = [(re.compile(pattern), meaning) for pattern, meaning in _SYMBOLS]
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_TRAILING = re.compile(r"(?:\s(?:in|en|em|w|в)\s+|\s?/\s*|,\s*|±\s*|\s|(?=%))(\S+)$")


def symbol_concepts(text: str) -> set[C]:
    """What the text means if it is one of the GUM's symbols."""
    compact = re.sub(r"[\s_{}$|]", "", unicodedata.normalize("NFKC", text).replace("⋅", "·"))
    return next((meaning for x, meaning in _SYMBOL_PATTERNS if x.fullmatch(compact)), set())


def split_unit(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit: in brackets, or at the end."""
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = (match[1] or match[2] or "").strip("±/ ")
        before = text[: match.start()]
        argument = re.search(r"(?<![^\W_])[uUsw]_?[ijc]?$", before) and match[2] is None
        # In u(V), V is a quantity.
        if not argument or pure_number(inside):
            for unit in (inside, *re.split(r"[,;]\s*| in ", inside)):
                if is_unit(unit):
                    return f"{before}{inside.replace(unit, '')}{text[match.end() :]}".strip(), unit
    last = _TRAILING.search(text)
    if last and last.start() and is_unit(last[1]) and not _is_word(text, last):
        return text[: last.start()] + "±" * last[0].startswith("±"), last[1]
    return text, ""


def _is_word(text: str, last: re.Match[str]) -> bool:
    """A letter after a space is seldom a unit, as in "Type A"; nor is the end of "dy/dm"."""
    if re.search(r"\d\s*$|[d∂]\w+$", text[: last.start()]) and last[1] != "%":
        return not concepts(text[: last.start()]) or last[0][0] == " "
    return last[0][0] == " " and not last[0].strip()[1:] and last[1].isalpha()


@lru_cache(maxsize=4096)
def read_header(header: str) -> Header:
    text = cleaned(header).replace("+/-", "±")
    if len(text) > _LONGEST:
        return Header(text, frozenset(), {})
    if is_number(text) and text[0].isdigit() and not coverage_factor(text):  # A point, as 10 K is.
        return Header(text, frozenset(), {})
    words, unit = ("%", "%") if text == "%" else split_unit(text)
    spelt = concepts(words)
    unsigned = words.replace("±", "").strip()
    symbol = symbol_concepts(unsigned) or _last_symbol(unsigned, spelt) or _first_symbol(unsigned)
    found = set(spelt | symbol)
    if symbol and not spelt & _DECISIVE:
        found = symbol | (spelt & {C.RELATIVE, C.SOURCE, C.NAME, C.EXPANDED})
    if "±" in words and not found & {C.STANDARD, C.CONTRIBUTION, C.EXPANDED}:
        found.add(C.LIMIT)
    k = coverage_factor(text) or (2.0 if re.search(r"(?<![\d.])95(?!\d)", text) else None)
    if k == 1:
        found |= {C.STANDARD}
    relative = C.RELATIVE in found or (C.SHARE in found and C.UNCERTAINTY in found)
    if C.SHARE in found and relative and not unit:
        unit = "%"
    strange = sum(not x.concepts and len(x.text) > 3 for x in phrases(words))
    weights = _weights(found, k, strange) or ({Role.SPARE: 1, Role.U: 0.1} if text == "%" else {})
    return Header(
        text, frozenset(found), weights, "" if "95" in text and unit == "%" else unit, relative, k
    )


# Words that a symbol beside them only refines.
_DECISIVE = {C.UNCERTAINTY, C.SENSITIVITY, C.CONTRIBUTION, C.DISTRIBUTION, C.DOF, C.DIVISOR}
_DECISIVE |= {C.LIMIT, C.DEVIATION, C.COVERAGE, C.UNIT, C.TYPE_A, C.TYPE_B}


def _last_symbol(words: str, spelt: frozenset[C]) -> set[C]:
    """The symbol that follows the words, or stands in brackets after them."""
    tokens = words.replace(",", " ").split()
    for start in range(1, len(tokens)):
        rest = "".join(tokens[start:])
        bare = rest[1:-1] if _BRACKETS.fullmatch(rest) else rest
        # A lone letter may be anything: "Point a", "Temperature C".
        if (found := symbol_concepts(bare)) and (len(bare) > 1 or bare in "uUk"):
            refines = found & {C.CONTRIBUTION, C.VARIANCE, C.STANDARD, C.RELATIVE, C.COMBINED}
            return found if refines or not spelt & _DECISIVE else set()
    return set()


def _first_symbol(words: str) -> set[C]:
    """A u before a point or a unit that is not known, as in "u at 1 kHz"."""
    found = symbol_concepts(words.partition(" ")[0])
    return (
        found if found & {C.UNCERTAINTY, C.CONTRIBUTION} and not words.startswith("U ") else set()
    )


def _weights(found: set[C], k: float | None, strange: int) -> Weights:
    """The first rule that fits decides. `strange` counts the words that are not known."""

    def has(*any_of: C) -> bool:
        return not found.isdisjoint(any_of)

    uncertainty = has(C.UNCERTAINTY) or (has(C.ERROR) and has(C.STANDARD))
    sized = uncertainty or has(C.LIMIT, C.ERROR, C.CONTRIBUTION)
    expanded = has(C.EXPANDED) or (uncertainty and (k or 1) > 1)
    rules: list[tuple[bool, Weights]] = [
        (has(C.VARIANCE) and not has(C.COMBINED), {Role.SPARE: 6}),
        (has(C.DOF) and not sized, {Role.DOF: 6}),
        (has(C.SHARE) and not uncertainty, {Role.SPARE: 3, Role.CONTRIBUTION: 0.1}),
        (has(C.SENSITIVITY) and not has(C.CONTRIBUTION, C.STANDARD), {Role.SENSITIVITY: 6}),
        (has(C.CONTRIBUTION, C.SENSITIVITY), {Role.CONTRIBUTION: 6, Role.U: 3}),
        (has(C.DIVISOR) or (has(C.COVERAGE) and not sized), {Role.DIVISOR: 6}),
        (has(C.LOWER) and not has(C.UPPER), {Role.LOWER: 6}),
        (
            has(C.UPPER) and not has(C.LOWER, C.ERROR) and not uncertainty,
            {Role.UPPER: 6} | ({} if strange else {Role.LIMITS: 4}),
        ),
        (expanded, {Role.LIMITS: 5, Role.SPARE: 1}),
        (has(C.COMBINED, C.TOTAL), {Role.CONTRIBUTION: 3, Role.U: 3.5}),
        (uncertainty and has(C.STANDARD), {Role.U: 6, Role.CONTRIBUTION: 4, Role.LIMITS: 1}),
        (has(C.DEVIATION), {Role.U: 5, Role.LIMITS: 4, Role.CONTRIBUTION: 2}),
        (has(C.LIMIT, C.WIDTH), {Role.LIMITS: 6}),
        (has(C.TYPE_A, C.TYPE_B), {Role.U: 4, Role.CONTRIBUTION: 2}),
        (
            uncertainty and has(C.SOURCE, C.RESULT),
            {Role.CONTRIBUTION: 3.5, Role.U: 3, Role.LIMITS: 1},
        ),
        (uncertainty or has(C.RELATIVE), {Role.U: 3, Role.LIMITS: 2.5, Role.CONTRIBUTION: 2}),
        (has(C.FACTOR), {Role.DIVISOR: 2 if strange else 5, Role.SENSITIVITY: 2}),
        (has(C.COEFFICIENT), {Role.SENSITIVITY: 2 if strange else 5, Role.DIVISOR: 1}),
        (has(C.DISTRIBUTION), {Role.DIVISOR: 2, Role.SPARE: 2.5}),
        (has(C.COUNT), {Role.COUNT: 4}),
        (has(C.ESTIMATE) and not has(C.ERROR), {Role.ESTIMATE: 5, Role.LIMITS: 0.5}),
        (has(C.ERROR), {Role.LIMITS: 2, Role.U: 1.5, Role.CONTRIBUTION: 1}),
        (has(C.VALUE), {Role.ESTIMATE: 1.5, Role.LIMITS: 0.5, Role.U: 0.2}),
        (has(C.SOURCE), {Role.CONTRIBUTION: 1}),
        (has(C.INDEX, C.NOTE, C.CONFIDENCE, C.CORRELATION), {Role.SPARE: 3}),
    ]
    weights = next((weights for fits, weights in rules if fits), {})
    # A sentence may have any word in it.
    wordy = strange > 2 and not has(C.UNCERTAINTY, C.CONTRIBUTION, C.SENSITIVITY, C.DOF)
    return {role: min(x, 1.5) for role, x in weights.items()} if wordy else weights


@lru_cache(maxsize=4096)
def coverage_factor(text: str) -> float | None:
    """The k in "Normal (k=2)" or "2σ"."""
    number = r"(\d+(?:[.,]\d+)?)"
    match = re.search(
        rf"(?<![^\W_])[kK]\s*[=≈]?\s*{number}|(?<![\w.,]){number}[\s-]*(?:σ|[sS]igma|s\b(?=\)|$))",
        text,
    )
    return float((match[1] or match[2]).replace(",", ".")) or None if match else None
