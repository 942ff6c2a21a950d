"""Internal: documents and charts. Lays out figures; computes no acoustics."""
