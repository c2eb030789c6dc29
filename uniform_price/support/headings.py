"""The names that people give to columns of prices, values and quantities, and how to compare them."""

import re
import unicodedata
from functools import lru_cache

# In each list the first name is the standard one, which beats the others.
PRICE = "price prices bid bids bidprice competingbid limitprice unitprice preis gebot prix"
VALUE = "value values marginalvalue valuation unitvalue willingnesstopay wtp worth v wert"
QUANTITY = "quantity quantities qty volume vol units size amount tonnes tons allowances count menge anzahl"
BID_QUANTITY = f"{QUANTITY} bidquantity bidqty bidvolume bidsize quantitybid volumebid demand"
BIDDER = "bidder bidderindex bidderid bidderno biddernumber participant bieter"

CURRENCY = r"[€$£¥]|euros?|eur|usd|gbp|chf|pln|jpy|yen"
SCALE = re.compile(r"k|m|[km]t(?:co2e?)?|[kmt]eur|mio|mn|bn|tsd|thousands?|millions?|1?000s?|lots|cents?|ct")
MONEY = re.compile(rf"(?<![a-z])(?:{CURRENCY})(?![a-z])|[€$£¥]", re.IGNORECASE)

_UNIT = re.compile(
    rf"{CURRENCY}|t|tco2e?|co2e?|tonnes?|tons?|euas?|[kmg]wh?|unit|units|per|in|utc|ces?t|local"
    r"|[^\x00-\x7f]{1,2}"  # what another code page makes of a currency sign
)


def words(text: str) -> list[str]:
    """The words of a heading or a code, in plain lower-case letters."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


@lru_cache(maxsize=1024)
def plain_names(heading: str) -> tuple[str, ...]:
    """A heading without case, spacing and brackets, and then with each unit taken off its end in turn.

    >>> plain_names("Price (EUR/t)"), plain_names("auction_volume_t")
    (('price',), ('auctionvolumet', 'auctionvolume'))
    """
    kept = words(re.sub(r"[(\[].*?[)\]]", " ", unicodedata.normalize("NFKC", heading), flags=re.DOTALL))
    names = ["".join(kept)]
    while len(kept) > 1 and (_UNIT.fullmatch(kept[-1]) or SCALE.fullmatch(kept[-1])):
        kept.pop()
        names.append("".join(kept))
    return tuple(names)
