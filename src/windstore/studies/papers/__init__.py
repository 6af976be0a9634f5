"""All five papers' studies, on bundled data."""

from windstore.studies.papers.result import PapersResult
from windstore.studies.papers.study import papers

__all__ = ["PapersResult", "papers"]
