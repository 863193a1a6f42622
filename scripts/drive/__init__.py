"""What `make drive` runs."""
