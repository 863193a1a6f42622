"""Paths judged by what a vehicle does with them: driven in closed loop."""
