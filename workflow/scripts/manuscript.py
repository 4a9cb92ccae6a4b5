from pathlib import Path

import job_setup
from qrlab.manuscript.folder import folder
from qrlab.pipeline.job import running
from qrlab.pipeline.tables import read_input

with running(job_setup.snakemake) as job:
    inputs = job.task.inputs
    paper = None
    if inputs["claims"]:
        paper = read_input(inputs["claims"]), Path(inputs["table1"]).read_text("utf-8")
    panels = [read_input(path) for path in inputs["panels"]]
    job.write_folder(folder(panels, read_input(inputs["numbers"]), paper, **job.task.settings))
