"""A game in strategic form as Gambit's .nfg text."""

from collections.abc import Sequence
from fractions import Fraction

from uniform_price.arrays.prices import Array


def nfg_text(title: str, strategies: Sequence[Sequence[str]], payoffs: Sequence[Array], scale: int) -> str:
    """The payoff version of the format, in exact fractions. The first player's strategy changes fastest."""
    players = " ".join(f'"Buyer {number}"' for number in range(1, len(strategies) + 1))
    names = " ".join("{ " + " ".join(f'"{name}"' for name in own) + " }" for own in strategies)
    by_player = [payoff.ravel(order="F").tolist() for payoff in payoffs]
    profiles = (" ".join(str(Fraction(own, scale)) for own in each) for each in zip(*by_player, strict=True))
    return "\n".join([f'NFG 1 R "{title}" {{ {players} }}', f"{{ {names} }}", '""', "", *profiles, ""])
