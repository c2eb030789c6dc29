"""Bids held in columns, with their prices replaced by ranks."""
