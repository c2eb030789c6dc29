"""Tasks that start from raw data. Each prepares its input, and returns the work to be timed."""

import datetime as dt
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

import safebid as sb
from safebid.markets.tables.archives import Unpacker, folder_files

BUYER = "30x10000,15x20000,8x40000,4x80000"


def matrix_optima(as_rounds: bool) -> Callable[[], str]:
    """From 250 × 90 random floats to the optima for up to ten pairs, as arrays or by way of exact rounds."""
    rng = np.random.default_rng(0)
    matrix, values = rng.random((250, 90)), np.sort(rng.random(79))[::-1]

    def work() -> str:
        history = sb.History([sb.Round(row, 90) for row in matrix]) if as_rounds else sb.read_history(matrix)
        return f"value {sb.best_safe(sb.Valuation(values), history, 10).value}"

    return work


def bid_table(rows: int, reader: str) -> Callable[[], object]:
    """A table of 80 bids an auction, in cents and in no order."""
    rng = np.random.default_rng(0)
    cents = rng.normal(8300, 700, (rows // 80, 1)) + rng.normal(0, 400, (rows // 80, 80))
    with open("bids.csv", "w") as file:
        file.write("round,price,quantity,supply\n")
        for number, prices in enumerate(cents.astype(int) / 100):
            bids = zip(prices.tolist(), rng.integers(1, 120_000, 80).tolist(), strict=True)
            file.writelines(f"{number},{price},{units},2400000\n" for price, units in bids)
    read = _by_pandas if reader == "pandas" else sb.read_history
    read(Path("bids.csv"))  # keeps the imports out of the measurement
    return lambda: read(Path("bids.csv"))


def curves(days: int, reader: str) -> Callable[[], str]:
    """From daily curve files to the best safe bid with four pairs, or only through `pandas.read_csv`."""
    origin = write_days(Path("curves"), days)
    # Reading one day first keeps the imports out of the measurement.
    (_by_pandas if reader == "pandas" else sb.read_history)(next(Path("curves").iterdir()))

    def solve() -> str:
        history = sb.read_history("curves")
        sb.best_safe(sb.Valuation(BUYER), history, 4)
        return f"{len(history):,} auctions, {origin}"

    def read() -> str:
        for path in Path("curves").iterdir():
            _by_pandas(path)
        return ""

    return read if reader == "pandas" else solve


def _by_pandas(path: Path) -> object:
    import pandas  # here, so that it adds nothing to the memory of safebid's own tasks

    return pandas.read_csv(path)


def write_days(folder: Path, days: int) -> str:
    """Copy the days in SAFEBID_JEPX_DIR, or else a synthetic month, under other dates; and say which."""
    source = os.environ.get("SAFEBID_JEPX_DIR")
    paths = folder_files(source) if source else sb.write_synthetic_curves(folder.with_name("month"))
    month = {}
    for path in paths:
        with path.open("rb") as file:
            for name, data in Unpacker(path.name).files(file, path.name):
                if "spot_bid_curves" in name:
                    month[name.removesuffix(".csv")[-8:]] = data
    dates = sorted(month)
    folder.mkdir()
    for number in range(days):
        old, new = dates[number % len(dates)], f"{dt.date(2024, 1, 1) + dt.timedelta(number):%Y%m%d}"
        copy = month[old].replace(f"\n{old},".encode(), f"\n{new},".encode())
        (folder / f"spot_bid_curves_{new}.csv").write_bytes(copy)
    return "JEPX's curves" if source else "synthetic curves"
