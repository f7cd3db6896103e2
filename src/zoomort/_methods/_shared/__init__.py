"""What the methods share: options, groups, visits, durations, the result that each returns, and Dask."""
