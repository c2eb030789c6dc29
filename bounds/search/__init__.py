"""Searches for worst ratios, hard instances and distributions that force regret."""
