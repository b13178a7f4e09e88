"""What a user asks for, the call to the engine, and its answer in words."""
