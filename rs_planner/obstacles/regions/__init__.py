"""The coarse graph of where a robot fits, which tells what is connected and how far it is."""
