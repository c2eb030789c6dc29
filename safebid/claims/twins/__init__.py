"""The paper's formulas as printed, slow and plain, and the means to run the library beside them.

Nothing here computes with the library's graphs, oracles, bounds or learners, so a fault in those cannot hide.

Each learner has a twin that keeps one expert for each path. Both play 40 rounds, which cross five doublings,
with and without lots, ticks, budgets, lost ties and shifts. Then:

- each path's chance, each edge's and the expected value must be the twin's, to 1e-9, in every round;
- the bids submitted, and 6,000 paths drawn from some of the lotteries, must fit the twin's chances, by a test
  on each path's count;
- a run's outcomes, value, payment, benchmark, regrets and violations must equal a recount from its steps;
- each bound's formula, and the bound that a run shows, must agree with the sum of the proof's terms over the
  listed paths and edges.

Theorems 4.4 and 6.3 speak of many long runs. So, at m = 1 and at m = 2, the twin plays 40 runs at once, and
the learner plays one that must agree with the twin in every round (for Theorem 6.3 its first 500 rounds,
and all of them in a thorough check). Student's t bounds a mean, and a binomial test judges how many runs
exceed a bound that may fail with chance δ. A binomial test or a test of draws fails on right code with a
chance of at most 1e-9.
"""
