"""One run of an algorithm: its parameters, log, progress, workers and errors."""
