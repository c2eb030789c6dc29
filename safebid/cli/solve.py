"""`solve` and `ratio`: the best bids in hindsight."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from safebid.cli import options, output, replays
from safebid.cli.options import Files, Json, Pairs, Plot, Reading, RuleOptions, Values, flag, option
from uniform_price import InputError, backtest, limits
from uniform_price.exact import exact_text, show
from uniform_price.support.display import counted
from uniform_price.support.files import PICTURES

if TYPE_CHECKING:
    from oracles.problem import Problem


@dataclass(frozen=True)
class Exports:
    write_model: Annotated[str | None, option("FILE", "Save the integer program as .lp or .mps.")] = None
    graphml: Annotated[str | None, option("FILE", "Save the strategy DAG as .graphml.")] = None
    plot_dag: Annotated[str | None, option("FILE", "Draw the strategy DAG with its longest path.")] = None

    def check(self, kind: str) -> None:
        options.check_output(self.write_model, (".lp", ".mps"))
        options.check_output(self.graphml, (".graphml", ".xml"))
        options.check_output(self.plot_dag, PICTURES)
        if kind != "safe" and (self.graphml or self.plot_dag):
            raise InputError(f"--class: found {kind!r}, but the DAG that is saved or drawn is that of 'safe'")

    def write(self, problem: "Problem") -> None:
        import graphs
        from oracles.programs.modelling import write_problem

        if self.write_model:
            write_problem(problem, self.write_model)
            output.note(f"Wrote {self.write_model}.")
        if self.plot_dag:
            edges = graphs.count_edges(problem.values.units // problem.rules.lot, problem.pairs)
            limits.DRAWN_EDGES.check(edges, "use a larger lot or fewer pairs")
        if self.graphml or self.plot_dag:
            dag = graphs.strategy_dag(problem.values, problem.history, problem.pairs)
            output.draw(self.plot_dag, "plot_dag", dag, graphs.longest_path(dag))
            if self.graphml:
                graphs.write_graphml(dag, self.graphml)
                output.note(f"Wrote {self.graphml}.")


def solve(
    *,
    files: Files = None,
    values: Values = None,
    pairs: Pairs = 4,
    kind: Annotated[str, option("safe|feasible|cumulative", "The class to search.", "--class")] = "safe",
    window: Annotated[int | None, option("N", "For cumulative: keep the RoI over every N rounds.")] = None,
    total_budget: Annotated[str | None, option("B", "For cumulative: the most to pay in all.")] = None,
    method: Annotated[
        str | None, option("fast|networkx|ilp|brute", "[default: fast; ilp for cumulative]")
    ] = None,
    solver: options.Solver = None,
    time_limit: options.TimeLimit = None,
    lp_bound: Annotated[bool, flag("--lp-bound", "Add the bound from the LP relaxation.")] = False,
    plot: Plot = None,
    json: Json = False,
    rules: RuleOptions,
    exports: Exports,
    reading: Reading,
) -> None:
    """Find the best fixed bid for past auctions. For the next one, see advise."""
    import oracles
    from oracles import best
    from oracles.problem import Problem

    options.check_output(plot, PICTURES)
    exports.check(kind)
    valuation, history = reading.problem(files, values, rules)
    problem = Problem.of(kind, valuation, history, pairs, None, window, total_budget)
    exports.write(problem)
    solution = best.solve(problem, method or ("ilp" if kind == "cumulative" else "fast"), solver, time_limit)
    replay = backtest(valuation, history, solution.strategy)
    settings: dict[str, Any] = {"window": window, "total_budget": total_budget, "time_limit": time_limit}
    relaxed = (
        oracles.lp_bound(valuation, history, pairs, kind=kind, solver=solver, **settings)
        if lp_bound
        else None
    )
    output.draw(plot, "plot_bid_and_prices", valuation, solution.strategy, history)
    if json:
        replayed = replay.to_dict()
        shown = {key: replayed[key] for key in ("payment", "roi", "units", "rounds", "safe", "violations")}
        extra = {} if relaxed is None else {"lp_bound": exact_text(relaxed)}
        output.print_json(
            {**solution.to_dict(), **shown, **replays.json_keys(replay), "class": kind, **extra}, history
        )
    else:
        best_of = "Best" if solution.optimal else "Best so far, not proven optimal:"
        output.say(
            f"{best_of} {kind} bid with at most {counted(pairs, 'pair')}, over {output.about(history)}"
        )
        output.say()
        output.print_sheet(solution.strategy, history.rules)
        output.say()
        output.print_facts(
            replays.facts(replay)
            | {
                "auctions that break the RoI": replay.violations or None,
                "upper bound": None
                if solution.optimal
                else f"{show(solution.bound)} (gap {solution.gap:.2%})",
                "LP bound": relaxed,
                "safe": "yes, whatever the others bid" if replay.safe else "no: other bids could break it",
            }
        )
        output.say()
        output.say("Your values and the bid's quantities are per auction. The bid is fitted to the past.")
        output.say("For the next auction, run `safebid advise`, which follows the price.")
    if not solution.optimal:
        output.note(f"The optimum is not proven, since {solution.reason}. The gap is {solution.gap:.2%}.")
        raise typer.Exit(1)


def ratio(
    *,
    files: Files = None,
    values: Values = None,
    pairs: Pairs = 4,
    ladder: Annotated[
        bool, flag("--ladder", "Add the windowed and cumulative optima, and the LP bound.")
    ] = False,
    window: Annotated[int, option("N", "The window of the ladder.")] = 8,
    solver: options.Solver = None,
    time_limit: options.TimeLimit = None,
    plot: Plot = None,
    json: Json = False,
    rules: RuleOptions,
    reading: Reading,
) -> None:
    """Compare safe bids with richer ones, for 1 to m pairs."""
    import bounds
    import oracles

    options.check_output(plot, PICTURES)
    if not ladder and (window, solver, time_limit) != (8, None, None):
        raise InputError("--window, --solver and --time-limit: found no --ladder, which they belong to")
    valuation, history = reading.problem(files, values, rules)
    curve = bounds.richness_curve(valuation, history, pairs)
    rungs = None
    if ladder:
        rungs = oracles.ladder(valuation, history, pairs, window=window, solver=solver, time_limit=time_limit)
    output.draw(plot, "plot_ladder" if rungs else "plot_richness", rungs or curve)
    if json:
        extra = {"ladder": rungs.to_dict()} if rungs else {}
        output.print_json({**curve.to_dict(), "rounds": history.length, **extra}, history)
    else:
        output.say(f"Best values over {output.about(history)}; per-round bound {show(curve.upper_bound)}")
        for table in filter(None, (curve, rungs)):
            output.say()
            output.print_table(table.rows())
    if rungs and not rungs.optimal:
        output.note("Not every optimum is proven.")
        raise typer.Exit(1)
