"""The one report that the tests of evidence and of forgeries start from."""

from datetime import date

from faultcast.api import case_for
from support.files import PAPERS

CASE = case_for(PAPERS / "synthetic-jira.csv", limit=10, issued=date(2026, 1, 2))
