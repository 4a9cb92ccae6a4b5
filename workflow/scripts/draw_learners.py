import job_setup
from qrlab.figures.learners import learner_scores
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, learner_scores)
