"""What the data say about the model."""
