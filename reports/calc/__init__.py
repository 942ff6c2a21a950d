"""The worked tables of `calc`, in Russian and English."""
