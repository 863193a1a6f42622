"""Distance maps: Ω and distance for every cell of an empty floor, looked up and stored."""
