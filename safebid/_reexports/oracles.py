"""The public names of `oracles`."""

from oracles import *  # noqa: F403
