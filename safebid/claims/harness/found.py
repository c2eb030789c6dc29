"""Small instances on which the classes of bids differ widely, found by hill climbing with the oracles.

Each has M units worth 100, 99, 98, … and is given as (M, m, rounds). A round (r, q, n) is held n times, and
leaves r units to a bid of w_q.
"""

FOUND: list[tuple[int, int, list[tuple[int, int, int]]]] = [
    # Feasible ÷ safe, with m pairs each: from 1.18 to 1.34.
    (4, 2, [(1, 1, 2), (2, 2, 2), (5, 4, 1)]),
    (5, 2, [(1, 1, 8), (6, 2, 3), (3, 3, 5), (6, 5, 5)]),
    (6, 2, [(1, 1, 6), (5, 3, 3), (6, 6, 2)]),
    (8, 2, [(1, 1, 3), (4, 2, 3), (4, 4, 3), (8, 7, 1), (8, 8, 1)]),
    (6, 3, [(1, 1, 6), (2, 2, 6), (4, 3, 4), (4, 4, 4), (7, 6, 3)]),
    (8, 3, [(1, 1, 2), (8, 2, 1), (3, 3, 1), (5, 5, 1), (8, 7, 1)]),
    # Two feasible pairs ÷ one safe pair: 1.98 and 2.30.
    (4, 2, [(1, 1, 8), (3, 2, 3), (5, 2, 1), (4, 4, 4)]),
    (6, 2, [(1, 1, 6), (3, 2, 2), (3, 3, 2), (7, 6, 2)]),
    # What the last safe pair adds: from 10% to 27%.
    (4, 3, [(1, 1, 1), (4, 1, 1), (2, 2, 2), (4, 4, 1)]),
    (6, 3, [(1, 1, 3), (2, 2, 2), (3, 3, 1), (5, 5, 1)]),
    (6, 4, [(2, 2, 1), (4, 3, 1), (6, 3, 1), (4, 4, 2), (6, 6, 1)]),
    # What the last feasible pair adds: 24% and 9%.
    (5, 3, [(1, 1, 1), (5, 1, 1), (2, 2, 1), (6, 2, 1), (4, 4, 1)]),
    (8, 4, [(1, 1, 2), (5, 1, 1), (2, 2, 1), (3, 3, 1), (4, 4, 1)]),
]
