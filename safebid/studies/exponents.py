"""Fitting a power law to means over simulations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uniform_price.arrays.prices import Array


class Fit(NamedTuple):
    """An exponent and its standard error. Either is None where the data do not give one."""

    exponent: float | None
    error: float | None


def fit_power(sizes: Sequence[int], samples: Array) -> Fit:
    """The least-squares slope of ln(mean) against ln(size), for samples at [simulation, size].

    The error is the jackknife's, which allows for one simulation's samples being correlated across sizes.

    >>> round(fit_power([1, 4, 16], np.array([[3.0, 6.0, 12.0]])).exponent, 9)
    0.5
    """
    centred = np.log(sizes) - np.log(sizes).mean()
    weights = centred / (centred @ centred)
    runs, totals = len(samples), samples.sum(axis=0)
    if (totals <= 0).any():
        return Fit(None, None)
    exponent = float(np.log(totals) @ weights)
    leaving_one_out = totals - samples
    if (leaving_one_out <= 0).any():
        return Fit(exponent, None)
    return Fit(exponent, float((np.log(leaving_one_out) @ weights).std() * (runs - 1) ** 0.5))
