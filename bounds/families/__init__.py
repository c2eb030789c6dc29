"""Families of hard instances: the paper's, and this project's."""
