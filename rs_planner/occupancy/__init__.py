"""Occupancy maps: what is where in the world, from arrays, polygons and map_server files."""
