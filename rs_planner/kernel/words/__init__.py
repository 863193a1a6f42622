"""The classical Reeds-Shepp words, each solved on its own: the partition's reference."""
