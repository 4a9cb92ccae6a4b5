import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.class_growth import class_growth

tabulate(job_setup.snakemake, class_growth)
