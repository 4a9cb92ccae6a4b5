"""What Snakemake lacks: checked settings, freshness by content, tables, verify and archive."""
