"""The Swiss auctions of import quotas, as published."""

import pandas as pd
import pytest

from safebid.markets import read_history
from uniform_price import Rules, Strategy, clear, clear_market

COLUMNS = {"price": "pb", "quantity": "qb", "supply": "quotatot"}


def test_the_file_opens_as_published_and_its_40_prices_match(swiss):
    history, table = read_history(swiss, columns=COLUMNS), pd.read_csv(swiss)
    lowest_winning = table[table.qr > 0].groupby("auction").pb.min()
    assert history.labels == tuple(map(str, lowest_winning.index))
    assert history.clearing_prices == tuple(lowest_winning)
    assert (history.length, sum(history.supplies)) == (40, 12_150_500)
    assert sum(auction.clearing_price * auction.supply for auction in history) == 9_908_355_000
    assert read_history(table, columns=COLUMNS) == history


@pytest.mark.slow
def test_pay_as_bid_clearing_gives_what_each_bidder_won_and_paid(swiss):
    """The auctioneer shares what is left at the lowest winning price, where we serve bidders in order."""
    history, rules = read_history(swiss, columns=COLUMNS), Rules(pricing="pay-as-bid")
    paid = paid_at_one_price = 0
    for auction, (_, table) in zip(history, pd.read_csv(swiss).groupby("auction"), strict=True):
        bidders = [rows for _, rows in table.groupby("bidder")]
        strategies = [Strategy(sorted(zip(rows.pb, rows.qb, strict=True), reverse=True)) for rows in bidders]
        values, price = [[1]] * len(bidders), auction.clearing_price
        outcomes = clear_market(values, strategies, auction.supply, rules)
        for rows, outcome in zip(bidders, outcomes, strict=True):
            above, at_margin = rows.qb[rows.pb > price].sum(), rows.qb[rows.pb == price].sum()
            assert above <= min(outcome.units, rows.qr.sum())
            assert max(outcome.units, rows.qr.sum()) <= above + at_margin
            shared_otherwise = (outcome.units - int(rows.qr.sum())) * price
            # The file's francs are right to two cents a row.
            assert abs(float(outcome.payment - shared_otherwise) - 100 * rows.pr.sum()) <= 2.01 * len(rows)
        assert sum(outcome.units for outcome in outcomes) == auction.supply == table.qr.sum()
        paid += sum(outcome.payment for outcome in outcomes)
        paid_at_one_price += sum(each.payment for each in clear_market(values, strategies, auction.supply))
    assert (paid, paid_at_one_price) == (10_776_477_487, 9_908_355_000)


def test_one_bidder_against_the_rest_pays_its_own_bids(swiss):
    contested = [rows for _, rows in pd.read_csv(swiss).groupby("auction") if rows.bidder.nunique() > 1]
    assert len(contested) == 39
    for rows in contested:
        own = rows[rows.bidder == rows.bidder[rows.qr.idxmax()]]
        rest = read_history(rows.drop(own.index), columns=COLUMNS)[0]
        bid = Strategy(sorted(zip(own.pb, own.qb, strict=True), reverse=True))
        least, most = (
            clear([1], rest, bid, Rules(pricing="pay-as-bid", ties=ties)) for ties in ("lose", "win")
        )
        assert least.units <= own.qr.sum() <= most.units
        assert least.payment <= (own.qr * own.pb).sum() <= most.payment
