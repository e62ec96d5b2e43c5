"""The algorithms. The only importer of the compiled core and of OR-Tools."""
