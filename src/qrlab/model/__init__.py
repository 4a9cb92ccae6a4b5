"""What a model is, its file format, and the built-in models."""
