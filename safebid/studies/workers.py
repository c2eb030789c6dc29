"""Running simulations in this process, in several through joblib, or on a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any, TypeAlias

import safebid
from safebid.studies.study import Record
from uniform_price import InputError
from uniform_price.errors import quote
from uniform_price.support.processes import explaining, in_processes

if TYPE_CHECKING:
    from distributed import Client

Task: TypeAlias = Callable[[int], tuple[int, Record]]
Finished: TypeAlias = Generator[tuple[int, Record], None, None]

PATIENCE = 10  # seconds to wait for a scheduler, and again for its first worker
_ADVICE = "repeat the run, which goes on from the simulations in its output folder"


def on_this_machine(task: Task, indices: Sequence[int], jobs: int | None) -> Finished:
    """Each result as it finishes, from `jobs` processes or one a core. Closing the generator stops them."""
    return in_processes(task, indices, jobs, _ADVICE)


def on_cluster(task: Task, indices: Sequence[int], address: str) -> Finished:
    """Each result as it finishes, from a Dask scheduler. Closing the generator cancels the rest."""
    if not indices:
        return
    client: Any = _connect(address)
    try:
        from distributed import KilledWorker, as_completed

        with explaining(
            f"the cluster lost its workers or its scheduler; {_ADVICE}", KilledWorker, CancelledError, OSError
        ):
            _check_workers(client, address)
            futures = client.map(task, indices, pure=False)
            yield from (future.result() for future in as_completed(futures, loop=client.loop))  # type: ignore[no-untyped-call]
    finally:
        client.close()


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: needs Dask, which is not installed; install safebid[dask]") from None
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"scheduler: found none that answers at {quote(address)}, expected the address that "
            f"`dask scheduler` prints ({' '.join(str(error).split())})"
        ) from error


def _check_workers(client: Any, address: str) -> None:
    """Another version could give other numbers, and a cluster with no worker would give none, silently."""

    def version() -> str:  # a local function travels by value, so it also runs where safebid is missing
        try:
            return str(__import__("safebid").__version__)
        except ImportError:
            return "none"

    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        raise InputError(f"scheduler: found no workers at {quote(address)}, expected at least one") from None
    found = {"the scheduler": client.run_on_scheduler(version), **client.run(version)}
    for place, installed in found.items():
        if installed != safebid.__version__:
            raise InputError(
                f"scheduler: found safebid version {installed} on {place}, expected {safebid.__version__}"
            )
