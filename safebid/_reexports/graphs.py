"""The public names of `graphs`."""

from graphs import *  # noqa: F403
