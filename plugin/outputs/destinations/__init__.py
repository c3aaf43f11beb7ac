"""Where outputs go: what is there now, why it may be refused, and which layers show it."""
