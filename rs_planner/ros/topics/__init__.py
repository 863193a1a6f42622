"""What the node hears and says besides requests: transforms, the occupancy map, its outputs."""
