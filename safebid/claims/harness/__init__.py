"""What checking a claim takes: cases, comparisons, findings and the report."""
