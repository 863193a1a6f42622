"""Tables by name: what columns may be called, and how they become poses."""
