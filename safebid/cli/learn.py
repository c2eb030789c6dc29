"""`learn`: simulate an online learner."""

import inspect
import math
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

from safebid.cli import deficits, options, output
from safebid.cli.games import Game, Opposition, setting
from safebid.cli.options import Files, Json, Pairs, Plot, Reading, RuleOptions, Values, flag, option
from uniform_price import History, InputError, limits
from uniform_price.display import origin_note
from uniform_price.errors import require_choice
from uniform_price.exact import count, exact_text
from uniform_price.files import PICTURES

if TYPE_CHECKING:
    from safebid.learners import Learner, Run

_NAMES = (
    "adahedge, price, hedge, bandit, exp3p, leader, uniform, stochastic-contexts or adversarial-contexts."
)
# Recording costs memory, so past this a run keeps its rounds only for --plot or --out.
_RECORDED_ROUNDS = 20_000
_OTHER_NAMES = {"follow-the-leader": "leader"}


@dataclass(frozen=True)
class Tuning:
    window: Annotated[str | None, option("N|inf", "Shift bids by the surplus of a sliding window.")] = None
    period: Annotated[int | None, option("N", "Shift bids by the surplus of the current period.")] = None
    rate: Annotated[str | None, option("ETA", "The learning rate, in place of the paper's.")] = None
    horizon: Annotated[int | None, option("T", "Tune for T rounds.  [default: those played]")] = None
    doubling: Annotated[bool, flag("--doubling", "Do not tell the learner the horizon.")] = False
    exploration: Annotated[str | None, option("LAMBDA", "For exp3p: the chance to explore.")] = None
    bonus: Annotated[str | None, option("THETA", "For exp3p: the optimism of its estimates.")] = None
    failure: Annotated[float | None, option("DELTA", "For exp3p: the chance that its bound fails.")] = None

    def arguments(self, name: str, kind: "type[Learner]") -> dict[str, Any]:
        given = {key: each for key, each in asdict(self).items() if each is not None and each is not False}
        taken = {key for base in kind.__mro__[:-2] for key in inspect.signature(base).parameters}
        for key in given.keys() - taken:
            raise InputError(f"--{key}: the learner {name} has no such setting")
        if self.window is not None:
            unbounded = self.window.lower() in ("inf", "unbounded", "∞")
            given["window"] = math.inf if unbounded else count(self.window, "--window")
        return given


def learn(
    *,
    files: Files = None,
    values: Values = None,
    pairs: Pairs = 4,
    learner: Annotated[str, option("NAME", _NAMES)] = "adahedge",
    runs: Annotated[int, option("N", "Independent runs to average over.")] = 1,
    rival_pairs: Annotated[
        int | None, option("m'", "Add the α-regret against feasible bids with m' pairs.")
    ] = None,
    out: Annotated[str | None, option("FILE.csv", "Save every round of every run.")] = None,
    plot: Plot = None,
    json: Json = False,
    rules: RuleOptions,
    tuning: Tuning,
    opposition: Opposition,
    reading: Reading,
) -> None:
    """Simulate a learner that bids round by round."""
    from bounds.ratios import factor_two_holds, richness_limit
    from safebid.learners.algorithms.names import CONTEXT_LEARNERS, LEARNERS
    from safebid.markets.files.writers import write_rows

    known: dict[str, Any] = {**LEARNERS, **CONTEXT_LEARNERS}
    require_choice("--learner", _OTHER_NAMES.get(learner, learner), known)
    known |= {other: known[name] for other, name in _OTHER_NAMES.items()}
    settings = tuning.arguments(learner, known[learner])
    if bool(opposition.context) != (learner in CONTEXT_LEARNERS) or (opposition.context and opposition.rival):
        raise InputError(
            f"--context: expected with the learners {' and '.join(CONTEXT_LEARNERS)}, and no market"
        )
    if rival_pairs is not None:
        richness_limit(pairs, rival_pairs)
    options.check_output(plot, PICTURES)
    options.check_output(out, (".csv",), *files or (), values)
    valuation, history = setting(files, values, rules, reading, opposition)
    rounds = opposition.length(history)
    limits.SIMULATED_ROUNDS.check(rounds * count(runs, "--runs"), "ask for fewer runs or rounds")
    game = Game(
        lambda given, rng: known[learner](given, pairs, history.rules, seed=rng, **settings),
        opposition,
        valuation,
        history,
        rounds,
        rivals=[reading.valuation(text) for text in opposition.rival or ()],
        contexts=[valuation, *map(reading.valuation, opposition.context)] if opposition.context else [],
        supply=reading.arguments()["supply"],
    )
    seed = count(reading.seed, "--seed", least=0)
    shifted = bool(tuning.window or tuning.period)
    lists_rounds = shifted and runs == 1 and rounds <= _RECORDED_ROUNDS and not json
    with output.progress("Rounds", rounds * runs) as update:
        played = [
            game.play(seed, number, bool(plot or out or lists_rounds), lambda done: update(advance=done))
            for number in range(runs)
        ]
    for sentence in played[0].learner.notes():
        output.note(sentence)
    if rival_pairs and not factor_two_holds(played[0].rules):
        output.note("α is proven only with ties won and no tick or lots, so the α-regret has no bound here.")
    output.draw(plot, "plot_regret_and_surplus" if shifted else "plot_regret", played)
    if out:
        write_rows(
            ({"run": number, **row} for number, run in enumerate(played, 1) for row in run.rows()), out
        )
        output.note(f"Wrote {out}.")
    _report(learner, played, history, rival_pairs, json)


def _report(name: str, runs: "list[Run]", history: History, rival_pairs: int | None, json: bool) -> None:
    """Amounts are means over the runs, and violations are totals."""
    first = runs[0]
    value, payment, best = (
        sum((getattr(run, figure) for run in runs), Fraction(0)) / len(runs)
        for figure in ("value", "payment", "best_fixed")
    )
    expected = math.fsum(run.expected_regret or 0 for run in runs) / len(runs)
    alpha = rival_pairs and math.fsum(run.alpha_regret("feasible", rival_pairs) for run in runs) / len(runs)
    violations, windows = sum(run.violations for run in runs), sum(run.window_violations for run in runs)
    share = float(value / best) if best else 1.0
    span = "periods" if first.learner.period else "windows" if first.learner.window else None
    if span and windows:
        output.note(f"{windows:,} of the {span} ended in deficit.")
    if json:
        amounts = {"value": value, "payment": payment, "best_fixed": best, "regret": best - value}
        figures = {"share": share, "expected_regret": expected, "bound": first.bound, "alpha_regret": alpha}
        counts = {"violations": violations, "window_violations": windows, "rounds": first.rounds}
        each = {"learner": name, "runs": len(runs), "by_run": [run.to_dict() for run in runs]}
        output.print_json(
            {key: exact_text(n) for key, n in amounts.items()} | figures | counts | each, history
        )
        return
    origin = origin_note(history.origin)
    output.say(
        f"{name} over {first.rounds:,} rounds{origin}" + f", mean of {len(runs)} runs" * (len(runs) > 1)
    )
    output.say()
    if span and len(runs) == 1 and first.steps:
        deficits.print_rounds(first)
    output.print_facts(
        output.totals(value, payment, history.rules)
        | {
            "best fixed safe bid": output.money(best),
            "share of it": f"{share:.1%}",
            "regret": output.money(best - value),
            "expected regret": output.money(expected),
            "regret bound": None if first.bound is None else output.money(first.bound),
            "α-regret": None if alpha is None else output.money(alpha),
            "rounds that break the RoI": f"{violations:,} of {first.rounds * len(runs):,}",
            f"{span} in deficit": windows if span else None,
        }
    )
