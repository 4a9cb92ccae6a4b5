import job_setup
from qrlab.paper.tables.table_files import table1
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, table1)
