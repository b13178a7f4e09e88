"""From a table's cells to an even timeline."""
