"""A market in which every buyer bids safely: its equilibrium, and the explicit game that witnesses it."""
