"""EEX's reports, their statistics, and the two ways to reconstruct bids from them."""
