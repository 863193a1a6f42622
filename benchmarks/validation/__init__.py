"""The experiments behind `make validate`. The tests run them too, at a small size."""
