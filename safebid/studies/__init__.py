"""The paper's experiments, on the synthetic market or on the user's data."""

from safebid.studies.reproduction import NAMES as NAMES, reproduce
from safebid.studies.study import Study

__all__ = ["Study", "reproduce"]
