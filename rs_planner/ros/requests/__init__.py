"""Answers the services and RViz's tools, each with one call of the library."""
