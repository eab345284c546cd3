"""Stage I, and the pipeline that joins it to Stage II."""
