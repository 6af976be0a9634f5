"""Time series from market files.

One reader, in steps: `containers`, `headers` and `tables` (bytes to cells), `columns` (which cells
matter), `stamps` and `numbers` (cells to values), `clock` and `zones` (local stamps to UTC), and `grid`
(intervals to even periods). `publishers` tells those steps each publisher's conventions.
"""

from windstore.series.align import Aligned, Alignment, read_aligned
from windstore.series.reader import Reading, read_series
from windstore.series.source import Request, SeriesFile, SeriesInput

__all__ = ["Aligned", "Alignment", "Reading", "Request", "SeriesFile", "SeriesInput", "read_aligned", "read_series"]
