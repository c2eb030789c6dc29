"""The paper's claims and this project's own, each with a check that can fail."""

from safebid.claims.conjectures import check_conjecture
from safebid.claims.harness.case import Case
from safebid.claims.harness.findings import Finding
from safebid.claims.harness.verification import Verification
from safebid.claims.runner import verify

__all__ = ["Case", "Finding", "Verification", "check_conjecture", "verify"]
