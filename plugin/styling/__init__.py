"""The colours, legend texts and renderers of the results."""
