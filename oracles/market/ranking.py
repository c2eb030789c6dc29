"""How many of the K highest safe prices of all buyers each buyer has, without listing them.

Each buyer has one *entry* for each of its lots: its safe price for a demand that ends there. Entries are
ranked by price, with ties to the buyer who is listed first. Every step takes one entry as a pivot, counts
those ahead of it, and so settles all on one side.
"""

from random import Random

from uniform_price.caps import SafeCap


def top_lots(caps: list[SafeCap], lot: int, wanted: int) -> list[int]:
    """For each buyer, its number of entries among the `wanted` highest. A price of 0 is no entry."""
    # Each buyer's answer is between its `low` and its `high`.
    low, high = [0] * len(caps), [cap.largest_demand(0, 1, strict=True) // lot for cap in caps]
    chance = Random(0)  # it decides only how long the search takes
    step = 0
    while True:
        missing, undecided = wanted - sum(low), sum(high) - sum(low)
        if missing == 0:
            return low
        if missing >= undecided:
            return high
        widths = [most - least for least, most in zip(low, high, strict=True)]
        if step % 3 == 0:  # a random entry settles a good part of them, however the prices lie
            buyer, place = _entry_at(chance.randrange(undecided), widths)
        else:
            buyer = widths.index(max(widths))
            place = _interpolated(missing, undecided, widths[buyer])
        pivot = low[buyer] + place + 1
        price = caps[buyer].ratio(pivot * lot)
        ahead = [
            cap.largest_demand(*price, strict=other > buyer) // lot if widths[other] else low[other]
            for other, cap in enumerate(caps)
        ]
        ahead[buyer] = pivot
        if sum(ahead) <= wanted:
            low = ahead
        else:
            high = [*ahead[:buyer], pivot - 1, *ahead[buyer + 1 :]]
        step += 1


def _entry_at(place: int, widths: list[int]) -> tuple[int, int]:
    """The buyer of one of the undecided entries, and its place among that buyer's."""
    for buyer, width in enumerate(widths):
        if place < width:
            return buyer, place
        place -= width
    raise IndexError(place)


def _interpolated(missing: int, undecided: int, width: int) -> int:
    """Where the last wanted entry would be if the buyers' entries were evenly mixed.

    Near either end it aims twice as far in, so that the far side is settled.
    """
    if 4 * missing < undecided:
        missing *= 2
    elif 4 * (undecided - missing) < undecided:
        missing -= undecided - missing
    return width * missing // undecided
