"""The node's parameters: their declarations, their checks, and a request's overrides."""
