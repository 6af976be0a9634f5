"""An instance or a MATPOWER case as a workbook, CSV files or a `.dat` file to edit."""
