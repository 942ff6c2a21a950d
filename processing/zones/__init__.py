"""Measurement against prediction: comparing zones, and refining the model."""
