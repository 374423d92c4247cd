"""The engines of limit analysis. Each works on the model."""
