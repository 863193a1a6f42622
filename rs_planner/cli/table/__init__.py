"""Reads and writes CSV as people and spreadsheets save it, a block of rows at a time."""
