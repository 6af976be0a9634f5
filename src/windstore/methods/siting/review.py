"""Tidy a solution of `siting`."""

from windstore.methods.overlap import burning_remarks as remarks
from windstore.methods.overlap import net_if_lossless as tidy

__all__ = ["remarks", "tidy"]
