from pathlib import Path

import job_setup
from qrlab.pipeline.job import running
from qrlab.report.page import page

with running(job_setup.snakemake) as job:
    files = job.task.inputs
    pictures = {Path(path).stem: Path(path).read_bytes() for path in files["pictures"]}
    captions = {Path(path).stem: Path(path).read_text("utf-8") for path in files["captions"]}
    figures = [
        {**figure, "png": pictures[figure["name"]], "caption": captions.get(figure["caption"], "")}
        for figure in job.task.settings["figures"]
    ]
    job.write(page(job.tables(), **{**job.task.settings, "figures": figures}))
