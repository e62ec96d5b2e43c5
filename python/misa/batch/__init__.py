"""Many runs at once: on local cores, a Dask cluster or any executor."""
