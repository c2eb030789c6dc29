import subprocess
import sys
from dataclasses import replace

import pytest

from safebid.markets import Statistics, synthetic_statistics
from safebid.studies import reproduce
from uniform_price import History, InputError

SOME = synthetic_statistics(auctions=5)
TINY = Statistics(tuple(replace(auction, volume=1) for auction in SOME.auctions))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "all"}, "expected one of richness, windows, regret"),
        ({"statistics": "report.xlsx"}, "statistics: found 'report.xlsx'"),
        ({"statistics": TINY}, "no auction that the protocol keeps"),
        ({"statistics": SOME, "pool": History([])}, "found both"),
        ({"pool": SOME}, "pool: found"),
        ({"seed": -1}, "seed"),
        ({"simulations": 0}, "simulations"),
        ({"simulations": 10**9}, "the limit is 5,000"),
        ({"jobs": -1}, "jobs"),
        ({"jobs": 10**6}, "the limit is 256"),
        ({"scheduler": " "}, "scheduler"),
        ({"progress": True}, "progress"),
        ({"out": 3}, "out"),
        ({"out": ""}, "out"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        reproduce(**{"name": "richness", "out": tmp_path / "results"} | arguments)
    assert not list(tmp_path.iterdir())


def test_progress_counts_from_nothing_to_all(bids):
    calls = []
    reproduce("richness", pool=bids, simulations=2, jobs=1, progress=lambda *call: calls.append(call))
    assert calls == [(0, 2), (1, 2), (2, 2)]


@pytest.mark.slow
def test_a_study_prints_nothing_and_imports_only_what_it_uses():
    script = (
        "import sys, safebid; safebid.reproduce('richness', simulations=2, jobs=1).to_dict();"
        "sys.exit(' '.join({'joblib', 'dask', 'distributed', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
