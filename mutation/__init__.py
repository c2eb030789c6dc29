"""Mutation testing, with `verify` and `prove` as the only judge. docs/verification.md has the method."""
