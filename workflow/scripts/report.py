from pathlib import Path

import job_setup
from qrlab.pipeline.job import running
from qrlab.pipeline.receipts import paths_in
from qrlab.pipeline.removed_studies import retire_other_studies
from qrlab.pipeline.report_contents import PROOFS, proof_texts
from qrlab.report.page import page

with running(job_setup.snakemake) as job:
    params = job.task.settings
    pictures = {Path(path).stem: Path(path).read_bytes() for path in job.task.inputs["pictures"]}
    captions = params["captions"]
    figures = [
        {**figure, "png": pictures[figure["name"]], "caption": captions.get(figure["caption"], "")}
        for figure in params["figures"]
    ]
    tables = job.tables()
    proofs = proof_texts(with_paper="claims" in tables)
    html = page(tables, figures, params["studies"], params["settings"], params["models"], proofs)
    job.write({**html, **{name: path.read_bytes() for name, path in PROOFS.items()}})
    retire_other_studies(job.results, current=paths_in(job.task.inputs))
