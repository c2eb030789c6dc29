"""`reproduce`: the paper's experiments."""

from typing import Annotated, Any

import typer

from safebid.cli import output
from safebid.cli.columns import in_words_of_flags, with_flags
from safebid.cli.options import Files, Json, Reading, option
from safebid.cli.reading_progress import reading_progress
from uniform_price import InputError
from uniform_price.errors import require_choice


def reproduce(
    *,
    study: Annotated[str, typer.Argument(metavar="richness|windows|regret|all", help="The study to run.")],
    files: Files = None,
    out: Annotated[str, option("DIR", "Folder for figures, numbers and finished simulations.")] = "results",
    simulations: Annotated[int | None, option("N", "Simulations, in place of the paper's number.")] = None,
    jobs: Annotated[int | None, option("N", "Worker processes. The numbers do not depend on it.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster.")] = None,
    json: Json = False,
    reading: Reading,
) -> None:
    """Rerun the paper's experiments, beside its own figures."""
    from safebid import studies

    require_choice("study", study, (*studies.NAMES, "all"))
    settings: dict[str, Any] = {
        "out": out,
        "seed": reading.seed,
        "simulations": simulations,
        "jobs": jobs,
        "scheduler": scheduler,
    }
    with in_words_of_flags("history"):
        data = _data(files, reading)
    results = {}
    for name in studies.NAMES if study == "all" else [study]:
        with output.progress(f"Study {name}") as update:
            result = studies.reproduce(
                name, **data | settings, progress=lambda done, total: update(completed=done, total=total)
            )
        for sentence in with_flags(result.notes):
            output.note(sentence)
        output.note(f"Wrote {len(result.files)} files to {out}.")
        results[name] = result.to_dict()
        if not json:
            output.say(result._caption())
            output.say()
            output.print_table(result.rows())
            output.say()
    if json:
        output.print_json(results if study == "all" else results[study])


def _data(files: list[str] | None, reading: Reading) -> dict[str, Any]:
    """The protocol starts from the statistics of all contracts. Files of real bids are used as they are."""
    from safebid import markets

    if not files:
        reading.refuse_unused(values_file=False)
        return {}
    given = reading.arguments()
    shared = {key: given[key] for key in given.keys() - {"supply", "all_contracts", "reconstruction", "seed"}}
    try:
        statistics = markets.read_statistics(*files, all_contracts=True, **shared)
    except InputError as error:
        refusal = error
    else:
        if reading.supply is not None:
            output.hold("--supply had no effect: the reports give each auction's supply.")
        return {"statistics": statistics}
    try:
        markets.read_statistics(*files, **shared)
    except InputError:  # not reports alone; a faulty one fails here too
        with reading_progress() as progress:
            return {"pool": markets.read_history(*files, **given, progress=progress)}
    raise refusal  # reports, with a fault in a contract that only the protocol keeps
