"""What is driven between two poses, plain or smooth, and what it costs."""
