"""What each algorithm takes and gives. The work is in the module of the same name in ``jobs``."""
