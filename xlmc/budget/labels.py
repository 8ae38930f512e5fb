"""What the label of a figure that is no input says it is."""

from __future__ import annotations

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from xlmc.budget.headers import coverage_factor, split_unit, symbol_concepts
from xlmc.budget.spelling import cleaned
from xlmc.budget.words import Concept as C
from xlmc.budget.words import concepts, phrases


class Kind(Enum):
    COMBINED = "the combined uncertainty"
    # Such as "Total": it may be standard or expanded, or a plain sum.
    TOTAL = "a total"
    SUBTOTAL = "a subtotal"
    VARIANCE = "the sum of squares"
    EXPANDED = "the expanded uncertainty"
    COVERAGE = "the coverage factor"
    DOF = "the degrees of freedom"
    LEVEL = "the coverage probability"
    RESULT = "the result"


class Label(NamedTuple):
    text: str
    kind: Kind | None = None
    # It says nothing else. "Total station" and "Expanded uncertainty of reference" do.
    only: bool = False
    # It is hard to take for the name of an input.
    strong: bool = False
    k: float | None = None
    unit: str = ""
    relative: bool = False


_SUMS = {C.COMBINED, C.TOTAL, C.SUBTOTAL}
_WORDS = {C.UNCERTAINTY, C.STANDARD, C.DEVIATION, C.ERROR, C.RELATIVE, C.EXPANDED, C.RESULT}
_WORDS |= {C.COVERAGE, C.FACTOR, C.COEFFICIENT, C.CONFIDENCE, C.DOF, C.VARIANCE, C.FILLER, C.VALUE}
_WORDS |= {C.TYPE_A, C.TYPE_B, C.CONTRIBUTION, C.BUDGET, C.SOURCE, *_SUMS}
_SYMBOLS = [
    (re.compile(r"[uU]_?c\b.*|u_?(?:tot|total|comb)\b.*|u\(y\)"), Kind.COMBINED),
    (re.compile(r"U(?:_?(?:9\d|p|exp)\b.*| ?[(=,].*)?|k ?= ?\d.*"), Kind.EXPANDED),
    (re.compile(r"k(?:_?p|95)?"), Kind.COVERAGE),
    (re.compile(r"(?:nu|[vνV])_? ?eff?\b.*"), Kind.DOF),
    (re.compile(r"u|Σ|∑"), Kind.TOTAL),
]


@lru_cache(maxsize=16384)
def read_label(label: str) -> Label:
    text = cleaned(label).strip("*_ ").rstrip(" :=")
    if not text or len(text) > 160:
        return Label(text)
    words, unit = split_unit(text)
    found, k = concepts(words), coverage_factor(text)
    level = re.search(r"(?<![\d.,])9[59](?:[.,]\d+)? ?%", text)
    unit = "" if level and unit == "%" and text.count("%") == 1 else unit
    outside = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|=.*", " ", words)
    only = all(x.concepts & _WORDS or len(x.text) < 3 or x.text.isdigit() for x in phrases(outside))
    kind = _kind(found, only, expanded=bool(level) or (k or 1) > 1)
    if kind is None:
        kind = next((kind for x, kind in _SYMBOLS if x.fullmatch(words)), None)
        # U(a) is an input's; a lone letter may be any quantity.
        if kind is Kind.EXPANDED and not (k or level) and "(" in words:
            kind = None
        return Label(text, kind, bool(kind), bool(kind) and words not in ("u", "U", "k"), k, unit)
    # "Uncertainty of Rx" is an input, though its one other word is short.
    symbols = {x.text for x in phrases(words) if not x.concepts & _WORDS and x.text.isalnum()}
    if kind is Kind.TOTAL and C.SOURCE in found and not found & _SUMS:  # "Source of uncertainty"
        return Label(text)
    if (
        kind is Kind.TOTAL
        and not found & {*_SUMS, C.RESULT}
        and symbols - {"u", "uc", "c", "y", "k", "1"}
    ):
        return Label(text, None, False, False, k, unit)
    sizes = {C.UNCERTAINTY, C.DEVIATION}
    strong = only or bool(found & {*_SUMS, C.EXPANDED} and found & sizes) or C.SUBTOTAL in found
    relative = C.RELATIVE in found or C.RELATIVE in symbol_concepts(words)
    return Label(text, kind, only, strong, k, unit, relative)


def _kind(found: frozenset[C], only: bool, expanded: bool) -> Kind | None:
    uncertainty = bool(found & {C.UNCERTAINTY, C.DEVIATION})
    sums = bool(found & _SUMS)
    partial = len(found & {C.TYPE_A, C.TYPE_B}) == 1
    rules = [
        (C.DOF in found and only and not uncertainty, Kind.DOF),
        (C.EXPANDED in found, Kind.EXPANDED),
        (C.COVERAGE in found and not uncertainty, Kind.COVERAGE),
        (C.CONFIDENCE in found and only and not uncertainty, Kind.LEVEL),
        (C.SUBTOTAL in found or (sums and partial), Kind.SUBTOTAL),
        (expanded and (sums or (uncertainty and only and not partial)), Kind.EXPANDED),
        (C.VARIANCE in found and C.COMBINED not in found and (sums or only), Kind.VARIANCE),
        (C.COMBINED in found or (sums and C.STANDARD in found), Kind.COMBINED),
        (
            sums or (C.UNCERTAINTY in found and (only or C.RESULT in found) and not partial),
            Kind.TOTAL,
        ),
        (C.RESULT in found, Kind.RESULT),
    ]
    return next((kind for fits, kind in rules if fits), None)


@lru_cache(maxsize=4096)
def strongest(*texts: str) -> Label:
    """The label among a row's texts that says most of a total."""
    labels = [read_label(text) for text in texts] or [Label("")]
    # Words say more than a symbol, and the first words more than a note after them.
    best = max(
        labels,
        key=lambda x: (
            x.strong,
            x.strong and bool(concepts(x.text) & _WORDS),
            x.only,
            bool(x.kind),
        ),
    )
    stated = (x.k for x in labels if x.k and best.kind is not Kind.COMBINED)
    return best._replace(k=best.k or next(stated, None))
