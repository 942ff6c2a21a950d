"""From the archive to results: what is stale, building it, queries, listings, SQL and export."""
