"""Where auctions come from: files, EEX, JEPX, synthetic markets and the paper's protocol."""

from safebid.markets.eex.reconstruction import Reconstruction, reconstruct
from safebid.markets.eex.statistics import Statistics
from safebid.markets.files.distribution_file import read_distribution
from safebid.markets.files.price_series import read_prices
from safebid.markets.files.valuation_table import read_valuation
from safebid.markets.files.writers import write_instance
from safebid.markets.readers import read_history, read_instance, read_statistics
from safebid.markets.samples.electricity import synthetic_curves, write_synthetic_curves
from safebid.markets.samples.paper_protocol import draw_instance, protocol_pool
from safebid.markets.samples.synthetic import example_valuation, synthetic_market, synthetic_statistics

__all__ = [
    "Reconstruction",
    "Statistics",
    "draw_instance",
    "example_valuation",
    "protocol_pool",
    "read_distribution",
    "read_history",
    "read_instance",
    "read_prices",
    "read_statistics",
    "read_valuation",
    "reconstruct",
    "synthetic_curves",
    "synthetic_market",
    "synthetic_statistics",
    "write_instance",
    "write_synthetic_curves",
]
