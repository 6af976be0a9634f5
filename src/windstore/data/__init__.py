"""Model data: one loader in, one writer out."""

from windstore.data.dat_writer import format_dat, write_dat
from windstore.data.loader import load_instance, load_parameters, read_data
from windstore.data.sources import Data, source_name

__all__ = ["Data", "format_dat", "load_instance", "load_parameters", "read_data", "source_name", "write_dat"]
