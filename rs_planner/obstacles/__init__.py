"""Planning around the obstacles of an occupancy map. `planner` is the way in."""
