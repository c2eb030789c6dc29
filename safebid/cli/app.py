"""The commands, and how each one ends. Their modules import the library late, so that --help is quick."""

import sys
from typing import Annotated, Any

import typer

from safebid import __version__
from safebid.cli import (
    advise,
    bounds,
    campaign,
    history,
    learn,
    prove,
    reproduce,
    search,
    solve,
    surroundings,
    verify,
)
from safebid.cli.options import grouped
from safebid.cli.output import refuse
from uniform_price import InputError

# Typer does not export the base class of its usage errors.
_UsageError: Any = typer.BadParameter.__base__


def _version(asked: bool) -> None:
    if asked:
        print(f"safebid {__version__}")
        raise typer.Exit


def _about(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Bids for repeated uniform-price auctions that can never break your return on investment.

    Exit codes: 0 success, 1 a failed or undecided claim or an unproven optimum, 2 bad input.
    """


def _application() -> typer.Typer:
    plain: dict[str, Any] = {"rich_markup_mode": None, "pretty_exceptions_enable": False}
    app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}, **plain)
    app.callback()(_about)
    for command in (
        advise.advise,
        solve.solve,
        history.backtest,
        solve.ratio,
        history.convert,
        bounds.hard,
        bounds.worst_case,
        learn.learn,
        verify.verify,
        prove.prove,
        reproduce.reproduce,
    ):
        app.command()(grouped(command))
    for group, about, members in (
        ("search", "Generate hard instances and distributions.", search.STEPS),
        ("campaign", "Bid for real, one auction at a time.", campaign.STEPS),
    ):
        steps = typer.Typer(help=about, **plain)
        for name, step in members.items():
            steps.command(name)(grouped(step))
        app.add_typer(steps, name=group)
    return app


def run(arguments: list[str]) -> int:
    surroundings.prepare_streams()
    if sys.stdout is None or sys.stdout.closed:
        return _refuse("standard output is closed, so nothing was done; send it to a file or to /dev/null")
    if arguments in ([], ["campaign"], ["search"]):
        arguments = [*arguments, "--help"]
    try:
        with surroundings.without_screen():
            code = _invoke(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except _UsageError as error:
        return _refuse(error.format_message())
    except MemoryError:
        return _refuse("ran out of memory; use a larger lot, fewer pairs or fewer rounds")
    except OSError as error:
        surroundings.flush_or_discard(sys.stdout)
        if isinstance(error, BrokenPipeError):  # the reader has seen enough, as `head` has
            return 141
        return _refuse(f"{error.filename or 'output'}: {error.strerror or error}")
    return code


def _invoke(arguments: list[str]) -> int:
    command = typer.main.get_command(_application())
    try:
        with command.make_context("safebid", list(arguments)) as context:
            command.invoke(context)
    except typer.Exit as ending:
        return ending.exit_code
    return 0


def _refuse(reason: str) -> int:
    refuse(reason)
    return 2
