"""The benchmark; not part of the plugin."""
