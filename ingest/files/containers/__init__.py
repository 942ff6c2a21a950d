"""CSV, workbooks, JSON and Parquet, each reduced to a grid of text cells."""
