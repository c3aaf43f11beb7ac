"""The *Review changes* panel: a layer of changes or breaks goes in, and marks go back into it."""
