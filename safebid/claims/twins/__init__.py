"""The paper's formulas as printed, slow and plain, and the means to run the library beside them.

Nothing here computes with the library's graphs, oracles, bounds or learners, so a fault in those cannot hide.
"""
