"""Learners at play: adversaries, simulations and their records."""
