"""The jobs that Snakemake runs, and the receipts that keep their results current."""
