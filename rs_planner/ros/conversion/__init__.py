"""Converts between ROS's messages and the library's values."""
