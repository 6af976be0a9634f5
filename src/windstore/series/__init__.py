"""Time series from market files.

One reader, whose steps `reader` lists in order. Each step has a module or two:

1. bytes to text: `containers` (folders and archives), `encodings`, and for what is not CSV, `formats`,
   `json_records` and `entsoe_xml`
2. text to a table of cells: `headers`, `titles` (what the lines around it state), `tables`, and
   `wide`, which gives each period a row
3. which cells matter: `time_columns`, `value_columns`
4. cells to instants: `stamps` (text), `periods` (numbers within a day), `zones` (local time to UTC), all in `clock`
5. cells to values: `numbers`, `units`, `speeds`
6. one value for each instant: `rows`
7. even periods: `spans`, with the arithmetic in `grid`

`cells` has what those steps share, `publishers` each publisher's conventions, and `imbalance` the names of prices that
are published late. `align` puts several series on one clock, and `typical` lays a typical year on theirs.
"""

from windstore.series.align import Aligned, Alignment, read_aligned
from windstore.series.reader import Reading, read_series
from windstore.series.source import Request, SeriesFile, SeriesInput

__all__ = ["Aligned", "Alignment", "Reading", "Request", "SeriesFile", "SeriesInput", "read_aligned", "read_series"]
