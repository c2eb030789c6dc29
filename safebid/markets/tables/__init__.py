"""From bytes, workbooks and frames to typed columns."""
