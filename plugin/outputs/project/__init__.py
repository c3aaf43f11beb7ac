"""How a run arrives in the project: its layers' names, styles and group, and its message."""
