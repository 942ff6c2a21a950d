"""The agent of a monitoring point. It runs on a small computer, so nothing here imports pandas."""
