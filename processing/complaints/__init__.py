"""Checking a complaint against the measurements, and counting complaints."""
