import os
import socket
import sys

import pytest

from safebid.studies import reproduce, workers
from safebid.studies.pools import normalised
from safebid.studies.regret import Point, measure
from safebid.studies.study import Draws
from uniform_price import InputError


def local_cluster(**options):
    distributed = pytest.importorskip("distributed")
    # Even without a dashboard the scheduler serves HTTP, by default on one fixed port.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet, **options
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(n_workers=1, threads_per_worker=2) as running:
        yield running


@pytest.mark.slow
@pytest.mark.parametrize("name", ["richness", "windows"])
def test_the_numbers_do_not_depend_on_the_number_of_jobs(name, bids):
    alone, shared = (reproduce(name, pool=bids, simulations=3, jobs=jobs) for jobs in (1, 2))
    assert shared.records == alone.records
    assert alone.records[0] != alone.records[1]


@pytest.mark.slow
def test_regret_is_the_same_in_other_processes(bids):
    def task(index):
        return index, list(measure(normalised(bids), Draws(0, index), Point("market", 20, 64, 2)))

    assert dict(workers.on_this_machine(task, range(2), 2)) == dict(map(task, range(2)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["richness", "windows"])
def test_a_dask_cluster_gives_the_same_numbers(name, bids, cluster):
    remote = reproduce(name, pool=bids, simulations=3, scheduler=cluster.scheduler_address)
    assert remote.to_dict() == reproduce(name, pool=bids, simulations=3, jobs=1).to_dict()


@pytest.mark.slow
def test_a_worker_that_dies_is_reported_in_a_sentence():
    with pytest.raises(InputError, match="worker process was killed"):
        list(workers.on_this_machine(lambda index: os._exit(1), range(2), 2))


@pytest.mark.slow
def test_a_cluster_with_another_version_is_refused(bids, cluster, monkeypatch):
    monkeypatch.setattr("safebid.__version__", "99")
    with pytest.raises(InputError, match=r"found safebid version .* expected 99"):
        reproduce("richness", pool=bids, scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_a_cluster_without_workers_is_refused(bids, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE", 2)
    with local_cluster(n_workers=0) as empty, pytest.raises(InputError, match="no workers"):
        reproduce("richness", pool=bids, scheduler=empty.scheduler_address)


@pytest.fixture
def closed_port():
    """A port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.mark.slow
@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "pigeon://127.0.0.1:{}", "tcp://127.0.0.1:port"])
def test_a_scheduler_that_does_not_answer_is_bad_input(bids, monkeypatch, closed_port, address):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE", 0.3)
    with pytest.raises(InputError, match="found none that answers"):
        reproduce("richness", pool=bids, scheduler=address.format(closed_port))


def test_without_dask_the_error_names_the_extra(bids, monkeypatch, closed_port):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"safebid\[dask\]"):
        reproduce("richness", pool=bids, scheduler=f"tcp://127.0.0.1:{closed_port}")
