"""What checking a claim comes to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from safebid.claims.harness.case import Case
from safebid.markets.files.instance_file import instance_to_json
from uniform_price.exact import approximate, exact_text, show
from uniform_price.support.display import Row, Tabular

Number: TypeAlias = Fraction | int | float

OWN = "this project"  # the place of a claim that is not the paper's


def _text(number: Number) -> str:
    if not isinstance(number, float) and len(exact := show(number)) <= 7:
        return exact
    rounded = approximate(number) if not isinstance(number, float) else number
    return (
        f"{rounded:,.0f}"
        if 1e4 <= abs(rounded) < 1e9
        else f"{rounded:.2g}"
        if abs(rounded) < 1e-4
        else f"{rounded:.5g}"
    )


class Comparison(NamedTuple):
    """A measured figure beside the stated one: of all the cases tried, the closest call."""

    quantity: str
    measured: Number
    relation: str
    stated: Number

    def __str__(self) -> str:
        return f"{self.quantity} {_text(self.measured)} {self.relation} {_text(self.stated)}"

    def texts(self) -> tuple[str, str, str]:
        return self.quantity, _text(self.measured), f"{self.relation} {_text(self.stated)}"

    def to_dict(self) -> dict[str, Any]:
        numbers = {"measured": self.measured, "stated": self.stated}
        written = {name: n if isinstance(n, float) else exact_text(n) for name, n in numbers.items()}
        return {"quantity": self.quantity, "relation": self.relation, **written}


class Chart(NamedTuple):
    """Curves for the report, each as (x values, y values)."""

    xlabel: str
    ylabel: str
    lines: dict[str, tuple[Sequence[float], Sequence[float]]]
    scales: tuple[str, str] = ("linear", "linear")


@dataclass(frozen=True)
class Counterexample:
    """A case, what goes wrong on it, and the `safebid` command and options that replay it from a file."""

    case: Case
    reason: str
    command: str
    options: str

    def replay(self, file: str) -> str:
        return f"safebid {self.command} {file} {self.options}"


@dataclass(frozen=True, repr=False)
class Finding(Tabular):
    """The result for one claim. `verdict` is holds, refuted or failed; `kind` says how strong it is.

    None is a proof: `method` says what was tried, on `cases` cases. A case in which the statement is true
    trivially is no evidence, so `informative` counts those of which `informative_if` is true.
    """

    id: str
    place: str
    statement: str
    verdict: str
    kind: str
    cases: int
    method: str
    gauges: tuple[Comparison, ...]
    problem: Counterexample | None = None
    error: str | None = None
    chart: Chart | None = field(default=None, compare=False)
    informative: int | None = None
    informative_if: str = ""

    @property
    def own(self) -> bool:
        """Whether the claim is this project's, and not the paper's."""
        return self.place == OWN

    @property
    def counterexample(self) -> Case | None:
        return self.problem.case if self.problem else None

    @property
    def summary(self) -> str:
        """The main figure, measured against stated, or else what went wrong."""
        return self.error or (
            self.problem.reason if self.problem else str(self.gauges[0]) if self.gauges else ""
        )

    def rows(self) -> Iterator[Row]:
        shown: Row = {"claim": self.id, "place": self.place, "verdict": self.verdict, "kind": self.kind}
        counts: Row = {"cases": self.cases, "informative": self.informative}
        yield shown | counts | {"measured against stated": self.summary}

    def to_dict(self) -> dict[str, Any]:
        keys = ("id", "verdict", "kind", "cases", "place", "own", "statement", "method", "summary")
        counted = {"informative": self.informative, "informative_if": self.informative_if}
        problem = self.problem and {
            "reason": self.problem.reason,
            "replay": self.problem.replay(f"{self.id}.json"),
            "instance": instance_to_json(self.problem.case),
        }
        figures = [gauge.to_dict() for gauge in self.gauges]
        described = {key: getattr(self, key) for key in keys}
        return {**described, **counted, "figures": figures, "counterexample": problem}

    def _caption(self) -> str:
        return self.statement + (f" Counterexample: {self.counterexample!r}" if self.problem else "")

    def __repr__(self) -> str:
        ending = f": {self.counterexample!r}" if self.problem else f": {self.error}" if self.error else ""
        return f"<{self.id} {self.verdict} after {self.cases:,} cases{ending}>"
