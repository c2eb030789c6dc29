"""Bidding for real: advice, campaigns, the Tracker and its forecasts, pacing, margins, reference prices."""

from safebid.bidding.advice import Advice
from safebid.bidding.advising import advise
from safebid.bidding.campaign import Campaign
from safebid.bidding.margins import Margins
from safebid.bidding.pacing import Paced
from safebid.bidding.tracker import Tracker

__all__ = ["Advice", "Campaign", "Margins", "Paced", "Tracker", "advise"]
