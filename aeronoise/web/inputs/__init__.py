"""What a request may hold: filters, forms and files."""
