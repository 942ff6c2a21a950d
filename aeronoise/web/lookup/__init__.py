"""Finding what a request asks for in the results."""
