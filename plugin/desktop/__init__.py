"""What needs the QGIS window: menu actions, messages and panels."""
