"""The command line. It is the only part of safebid that prints."""

import sys


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    in_a_program = "uniform_price" in sys.modules
    try:
        from safebid.cli.app import run

        return run(sys.argv[1:] if arguments is None else arguments, in_a_program)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
