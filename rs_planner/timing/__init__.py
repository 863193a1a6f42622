"""When to be where: the fastest way to drive a path within a vehicle's limits."""
