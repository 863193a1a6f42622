"""The mathematics, on plain numbers, with lengths in turning radii."""
