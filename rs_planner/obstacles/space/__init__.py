"""A robot's free space, as search and shortening both see it: regions, courses, waypoints."""
