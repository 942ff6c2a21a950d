"""Replies to complaints, in plain words."""
