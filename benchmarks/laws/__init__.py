"""Holds the answers against those to stricter queries, beside the last release."""
