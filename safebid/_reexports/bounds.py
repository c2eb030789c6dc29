"""The public names of `bounds`."""

from bounds import *  # noqa: F403
