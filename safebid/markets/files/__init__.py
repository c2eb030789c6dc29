"""safebid's own formats: bid tables, valuation tables and instance files."""
