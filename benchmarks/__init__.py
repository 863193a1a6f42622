"""Benchmarks and exactness experiments. Run each as `python -m benchmarks.NAME`."""
