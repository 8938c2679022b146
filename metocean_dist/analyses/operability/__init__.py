"""How often work is possible, and how long one waits for it."""
