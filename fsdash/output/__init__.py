"""What users take away: tables, the report and the Python snippet."""
