"""Surplus over a sliding window or a fixed period (Section 6.2)."""

import math
from collections import deque
from copy import deepcopy
from fractions import Fraction

from uniform_price import InputError
from uniform_price.exact import count


class Account:
    """The surplus that the coming round may spend, and the windows or periods that ended in deficit.

    A `window` of `math.inf` never forgets. With neither a window nor a period, each round stands alone.

    >>> account = Account(window=2)
    >>> for surplus in ("1/2", "-1/2", "0"):
    ...     account.add(Fraction(surplus))
    >>> account.deficits
    1
    """

    def __init__(self, window: float | None = None, period: int | None = None) -> None:
        if window is not None and period is not None:
            raise InputError("window and period: found both, expected at most one")
        self.window = window if window is None or window == math.inf else count(window, "window")
        self.period = None if period is None else count(period, "period")
        self.carried = Fraction(0)
        self._recent: deque[Fraction] = deque()
        self._rounds = self._ended_in_deficit = 0

    @property
    def carries_surplus(self) -> bool:
        """Whether surplus is ever carried from one round to the next."""
        return (self.window or self.period or 1) > 1

    @property
    def deficits(self) -> int:
        """An unfinished period counts as it stands."""
        unfinished = self.period is not None and self.carried < 0
        return self._ended_in_deficit + 1 if unfinished else self._ended_in_deficit

    def continued(self) -> "Account":
        """A copy that goes on from here, and counts only later deficits."""
        copy = deepcopy(self)
        copy._ended_in_deficit = 0
        return copy

    def add(self, surplus: Fraction) -> None:
        """Enter one round. It ends a window, and may end a period."""
        self.carried += surplus
        self._rounds += 1
        if self.window is None:
            if self._rounds % (self.period or 1) == 0:
                self._count_deficit()
                self.carried = Fraction(0)
            return
        self._count_deficit()
        if self.window != math.inf:
            self._recent.append(surplus)
            if len(self._recent) == self.window:
                self.carried -= self._recent.popleft()

    def _count_deficit(self) -> None:
        if self.carried < 0:
            self._ended_in_deficit += 1
