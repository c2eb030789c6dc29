"""The auction in SMT: theorems and conjectures proved by machine, and the search for hard instances."""

from bounds.search.regret_search import search_regret
from safebid.proofs.prover import prove
from safebid.proofs.ratio_search import search_ratio
from safebid.proofs.results import Proof, Proofs

__all__ = ["Proof", "Proofs", "prove", "search_ratio", "search_regret"]
