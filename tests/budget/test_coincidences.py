"""A point may bring any numbers into a table. Plain headers must outweigh their coincidences."""

import math
import random

import pytest

from xlmc.budget.search import search_range
from xlmc.formula.grid_book import GridBook

HEADER = ["Name", "Estimate", "Distribution", "Limits", "Divisor", "Sensitivity"]
NAMES = ["Indication", "Calibrator", "Thermal", "Drift", "Resolution"]
FIGURES = [0.0, 0.0, 0.1, 0.5, 1.0, 1.0, 1.5, 1.732, 2.0, 3.0, 4.0, 10.0, 11.0, 50.0, 100.0]
DIVISORS = {"Rectangular": math.sqrt(3), "U-shaped": math.sqrt(2), "Normal": None}


@pytest.mark.parametrize("width", [5, 6])
def test_a_plain_table_reads_alike_whatever_its_numbers(width):
    rng = random.Random(width)
    for _ in range(200):
        rows = []
        for name in NAMES[: rng.randint(2, 5)]:
            shape, (x, limit) = rng.choice(list(DIVISORS)), rng.choices(FIGURES, k=2)
            k = None if DIVISORS[shape] else rng.choice([1.0, 2.0, 3.0])
            rows.append([name, x, shape, limit, k, rng.choice([1.0, 2.0, -1.0, 0.5])][:width])
        book = GridBook([HEADER[:width], *rows])
        (found,) = search_range(book, book.used("")).budgets(meant=True)
        terms = (math.prod(row[5:]) * row[3] / (row[4] or DIVISORS[row[2]]) for row in rows)
        assert found.budget.u == pytest.approx(math.hypot(*terms)), rows
        assert [x.estimate for x in found.budget.rows] == pytest.approx([row[1] for row in rows])
        assert found.budget.remarks.lines() == [], rows
