"""The public names of `uniform_price`."""

from uniform_price import *  # noqa: F403
