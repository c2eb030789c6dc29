"""A claim is one function: its docstring is the statement, and its body the check."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass

from safebid.claims.harness.findings import Counterexample, Finding
from safebid.claims.harness.lab import Broken, Lab, Stock
from uniform_price import InputError

OWN = "this project"


@dataclass(frozen=True)
class Claim:
    """`general` claims speak of every instance, and so of the user's. An `erratum` is expected to break."""

    id: str
    place: str
    kind: str
    statement: str
    check: Callable[[Lab], None]
    general: bool = True
    erratum: bool = False

    def run(self, stock: Stock) -> Finding:
        """Check the claim. On the user's data, an `InputError` says why it does not apply."""
        lab = Lab(self.id, stock)
        verdict, reason = "holds", None
        try:
            self.check(lab)
            if self.erratum and not lab.on_users_data:
                verdict, reason = "failed", "the known counterexample no longer breaks the statement"
        except Broken as broken:
            verdict, reason = "refuted" if self.erratum else "failed", str(broken)
        except Exception as unexpected:
            if isinstance(unexpected, InputError) and lab.on_users_data:
                raise
            verdict, reason = "failed", f"{type(unexpected).__name__}: {unexpected}"
        return self.finding(lab, verdict, reason)

    def finding(self, lab: Lab, verdict: str, reason: str | None) -> Finding:
        problem, error = None, None
        if reason is not None and lab.case is not None:
            problem = Counterexample(lab.case, reason, lab.command, lab.replay_options())
        elif reason is not None:
            error = reason
        kind = "exact" if self.kind == "exhaustive" and lab.on_users_data else self.kind
        figures = tuple(lab.gauges.values())
        method = " ".join(lab.methods)
        return Finding(
            self.id,
            self.place,
            self.statement,
            verdict,
            kind,
            lab.cases,
            method,
            figures,
            problem,
            error,
            lab.chart,
        )


def statement_of(function: Callable[..., object]) -> str:
    return " ".join((inspect.getdoc(function) or "").split())


def claim(
    place: str, kind: str, *, general: bool = True, erratum: bool = False
) -> Callable[[Callable[[Lab], None]], Claim]:
    """Make a function into a claim. Its name, with hyphens, is the id."""

    def make(check: Callable[[Lab], None]) -> Claim:
        name = check.__name__.replace("_", "-")
        return Claim(name, place, kind, statement_of(check), check, general, erratum)

    return make
