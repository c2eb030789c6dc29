"""The reconstruction of Appendix F.1, which uses an auction's minimum, maximum and mean bid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from safebid.markets.eex.statistics import Auction

TOLERANCE = 0.05
_SHARES = np.arange(50, 100) / 100


@dataclass(frozen=True, eq=False)
class PaperBids:
    """The prices of the auctions kept, by position; the share f; and the range that normalises prices."""

    prices: dict[int, NDArray[np.float64]]
    share: float
    lowest: float
    span: float


def paper_bids(auctions: Sequence[Auction], rng: np.random.Generator) -> PaperBids:
    """Draw a share f of the bids uniformly from the widest interval centred on the mean, the rest outside it.

    An auction is kept if the mean of its draws is within 5% of the published one, on prices normalised to
    [0, 1]. f is the value on a grid that keeps the most auctions; among equals, that with the least error.
    """
    low, high, mean = np.array([(a.minimum, a.maximum, a.mean) for a in auctions], dtype=np.float64).T
    sizes = np.array([auction.bid_count for auction in auctions])
    lowest, span = float(low.min()), float(high.max() - low.min()) or 1.0
    half = np.minimum(mean - low, high - mean)
    # Type I has its mean nearer the minimum, and so its outliers above; type II has them below.
    type_one = mean - low <= high - mean
    outer_low, outer_high = np.where(type_one, mean + half, low), np.where(type_one, high, mean - half)
    centred = outer_high <= outer_low
    outer_low, outer_high = np.where(centred, low, outer_low), np.where(centred, high, outer_high)

    owner = np.repeat(np.arange(len(auctions)), sizes)
    rank = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
    # Every f sees the same draws, so that the search compares shares and not luck.
    draws = rng.random(len(owner))
    inside = (mean - half)[owner] + 2 * half[owner] * draws
    outside = outer_low[owner] + (outer_high - outer_low)[owner] * draws

    def sample(share: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        prices = np.where(rank < np.rint(share * sizes)[owner], inside, outside)
        error = np.abs(np.bincount(owner, prices) / sizes - mean)
        return prices, error / np.maximum(mean - lowest, 1e-9 * span)

    def merit(share: float) -> tuple[int, float]:
        errors = sample(share)[1]
        return int((errors < TOLERANCE).sum()), -float(errors.sum())

    share = max(_SHARES.tolist(), key=merit)
    prices, errors = sample(share)
    each = np.split(prices, np.cumsum(sizes)[:-1])
    return PaperBids(
        {at: each[at] for at in np.flatnonzero(errors < TOLERANCE).tolist()}, share, lowest, span
    )
