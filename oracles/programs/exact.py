"""Small linear programs in exact fractions, to turn a solver's answer into a certificate."""

from collections.abc import Sequence
from fractions import Fraction


def exact_optimum(
    rows: Sequence[Sequence[int]], limits: Sequence[int], gains: Sequence[int]
) -> tuple[list[Fraction], list[Fraction]]:
    """Maximise gains · x over x ≥ 0 with rows · x ≤ limits. Gives x, and one dual for each row.

    No limit may be negative, and the maximum must be finite. This is the simplex method with Bland's rule,
    which cannot cycle.

    >>> exact_optimum([[2, 1], [1, 3]], [4, 6], [1, 1])
    ([Fraction(6, 5), Fraction(8, 5)], [Fraction(2, 5), Fraction(1, 5)])
    """
    size, slacks = len(gains), range(len(rows))
    table = [
        [*map(Fraction, row), *(Fraction(slack == place) for slack in slacks), Fraction(limit)]
        for place, (row, limit) in enumerate(zip(rows, limits, strict=True))
    ]
    costs = [*(Fraction(-gain) for gain in gains), *(Fraction(0) for _ in range(len(rows) + 1))]
    basis = [size + slack for slack in slacks]
    while (entering := next((at for at, cost in enumerate(costs[:-1]) if cost < 0), None)) is not None:
        bounding = [place for place, row in enumerate(table) if row[entering] > 0]
        leaving = min(bounding, key=lambda place: (table[place][-1] / table[place][entering], basis[place]))
        pivot = table[leaving]
        pivot[:] = [entry / pivot[entering] for entry in pivot]
        for row in (*table, costs):
            if row is not pivot and (factor := row[entering]):
                row[:] = [
                    entry - factor * own if own else entry for entry, own in zip(row, pivot, strict=True)
                ]
        basis[leaving] = entering
    solution = dict(zip(basis, (row[-1] for row in table), strict=True))
    return [solution.get(variable, Fraction(0)) for variable in range(size)], costs[size:-1]
