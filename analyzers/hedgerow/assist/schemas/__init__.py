"""Reading schema files for their names and documentation."""
