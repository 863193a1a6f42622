"""The exact collision check of a whole body, at a pose and along a segment. Lengths are cells."""
