"""Files: shapes in JSON and BPT, and tables of points."""
