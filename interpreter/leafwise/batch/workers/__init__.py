"""Where chunks are billed: in processes on this machine, or on a Dask cluster."""
