"""The Swiss auctions of import quotas, as published."""

import pandas as pd

from safebid.markets import read_history

COLUMNS = {"price": "pb", "quantity": "qb", "supply": "quotatot"}


def test_the_file_opens_as_published_and_its_40_prices_match(swiss):
    history, table = read_history(swiss, columns=COLUMNS), pd.read_csv(swiss)
    lowest_winning = table[table.qr > 0].groupby("auction").pb.min()
    assert history.labels == tuple(map(str, lowest_winning.index))
    assert history.clearing_prices == tuple(lowest_winning)
    assert (history.length, sum(history.supplies)) == (40, 12_150_500)
    assert sum(auction.clearing_price * auction.supply for auction in history) == 9_908_355_000
    assert read_history(table, columns=COLUMNS) == history
