"""Bidding for real: the ledger, its file, and advice."""
