"""Outputs written aside and read back, then put in place together or not at all."""
