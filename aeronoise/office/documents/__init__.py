"""Gathering, issuing and keeping the office's documents."""
