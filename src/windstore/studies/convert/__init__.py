"""A MATPOWER case as a `.dat` file to edit."""

from windstore.studies.convert.study import ConvertResult, convert

__all__ = ["ConvertResult", "convert"]
