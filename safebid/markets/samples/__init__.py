"""Made-up auctions: the synthetic market, and the paper's experimental protocol."""
