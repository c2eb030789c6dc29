"""Exact searches that need no solver."""
