"""The zones map and the working of an assessment, in Russian and English."""
