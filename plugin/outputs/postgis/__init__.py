"""PostGIS tables: which one an address means, and replacing it in one transaction."""
