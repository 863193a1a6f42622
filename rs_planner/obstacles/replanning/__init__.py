"""Keeps a vehicle to its previous path, while that is free and nothing is clearly better."""
