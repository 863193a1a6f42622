"""The rs-planner command."""
