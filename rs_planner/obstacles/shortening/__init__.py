"""Makes a free path cheaper without letting it touch anything."""
