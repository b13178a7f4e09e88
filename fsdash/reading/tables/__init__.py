"""From cells to named columns of values."""
