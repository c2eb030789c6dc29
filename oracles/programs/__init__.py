"""The PuLP models, their solvers and their certificates."""
