import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.plateaus import plateaus

tabulate(job_setup.snakemake, plateaus)
