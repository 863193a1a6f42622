"""Decides what a query is answered with: the previous path, the direct one, or a search's."""
