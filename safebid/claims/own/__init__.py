"""This project's own results, which docs/own-results.md proves, and checks of what it adds to the paper."""
