"""Where on a network to build storage."""

from windstore.studies.site.result import SiteResult
from windstore.studies.site.study import site

__all__ = ["SiteResult", "site"]
