"""The machinery that runs plain functions on floats, on NumPy arrays, or compiled by Numba."""
