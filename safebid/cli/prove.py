"""`prove`: the theorems decided by an SMT solver."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from safebid.cli import output
from safebid.cli.options import Json, RuleOptions, option
from uniform_price import InputError, Rules

if TYPE_CHECKING:
    from safebid.proofs import Proofs

_FOLDER = "safebid-counterexamples"


def prove(
    *,
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID", help="Claims to prove, or all.")] = None,
    units: Annotated[int | None, option("M", "The most units.  [default: each claim's own]")] = None,
    rounds: Annotated[int | None, option("T", "The most rounds, for claims about several.")] = None,
    pairs: Annotated[int | None, option("m", "The most pairs, for claims about several rounds.")] = None,
    time_limit: Annotated[float, option("SECONDS", "Give up on a claim after this long.")] = 60,
    export: Annotated[str | None, option("DIR", "Save every query as an SMT-LIB file.")] = None,
    out: Annotated[str, option("DIR", "Where counterexamples are saved.")] = _FOLDER,
    json: Json = False,
    rules: RuleOptions,
) -> None:
    """Prove the theorems for all values and bids, up to a size."""
    from safebid.proofs import prover
    from safebid.proofs.results import make_folder

    if export:
        make_folder(export)
    with output.progress("Proofs", len(set(ids or prover.THEOREMS))) as update:
        result = prover.prove(
            ids or (),
            units=units,
            rounds=rounds,
            pairs=pairs,
            rules=rules.over(Rules()),
            time_limit=time_limit,
            progress=lambda name: update(advance=1, description=f"Proving {name}"),
        )
    if export:
        written = [path for proof in result for path in proof.export(export)]
        output.note(f"Wrote {len(written)} files to {export}.")
    files = _save_counterexamples(result, out)
    if json:
        output.print_json({**result.to_dict(), "counterexamples": files})
    else:
        _print(result, files)
    if not result.passed:
        raise typer.Exit(1)


def _save_counterexamples(result: "Proofs", folder: str) -> dict[str, str]:
    """They are named apart from those of `verify`, which share the folder."""
    from safebid.markets import write_instance
    from safebid.proofs.results import make_folder

    files = {}
    try:
        for proof in result:
            if proof.counterexample:
                make_folder(folder)
                write_instance(proof.counterexample, path := Path(folder, f"{proof.id}-by-solver.json"))
                files[proof.id] = str(path)
    except InputError as error:
        if folder != _FOLDER:
            raise
        output.note(f"The counterexamples were not saved, so choose a folder with --out: {error}")
    return files


def _print(result: "Proofs", files: dict[str, str]) -> None:
    output.print_table(row | {"seconds": f"{proof.seconds:.1f}"} for proof in result for row in proof.rows())
    output.say()
    output.say(result._caption())
    for proof in result:
        if proof.reason and proof.id not in result.not_provable:
            output.say(f"{proof.id} is not proved: {proof.reason}.")
        if proof.problem and proof.id in files:
            command = proof.problem.replay(shlex.quote(files[proof.id]))
            output.say(f"Replay the counterexample to {proof.id}: {command}")
    for reason in dict.fromkeys(result.not_provable.values()):
        names = ", ".join(name for name, why in result.not_provable.items() if why == reason)
        output.say(f"Left to verify ({reason}): {names}")
