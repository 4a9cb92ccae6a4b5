# Makes receipts, not timestamps, decide what reruns. docs/pipeline.md explains why.

from functools import cache

from qrlab.pipeline.build import stop
from qrlab.pipeline.layout import JOB_SCRIPT
from qrlab.pipeline.warm_start import use_server

PYTHON = sys.executable
RUN = "{PYTHON:q} {JOB_SCRIPT:q} {params.order:q}"


def is_executing():
    return workflow.executor_plugin is not None and not workflow.dryrun


@cache
def forced_by_user():
    """Cached on first use, which is before any outdated job is added."""
    dag = workflow.dag
    return {forced.name for forced in dag.forcerules}, set(dag.forcefiles)


def is_forced(job):
    """Whether the user forced the job: by its rule, its files, or a target that names it."""
    named = [name for name, jobs in BUILD.plan.targets.items() if job in jobs]
    rules, files = forced_by_user()
    return bool(rules & {job.name, *named} or files & set(job.files))


def inputs_of(job):
    """Snakemake calls this for each job that the targets need, before it decides what to run."""

    def inputs(wildcards):
        paths = list(job.inputs.values())
        if not workflow.is_main_process:
            return paths
        if is_executing():
            BUILD.begin()
        if not BUILD.is_outdated(job, is_forced):
            return [ancient(path) for path in paths]
        if any(word.split("=")[0] in ("--report", "--reporter") for word in sys.argv):
            stop(f"{job.files[0]} is missing or out of date. Build first, then ask for the report")
        if is_executing() and not workflow.non_local_exec:
            use_server()
        workflow.dag.forcerules.add(workflow.get_rule(job.name))
        return paths

    return inputs


def order_file(make_order):
    return lambda wildcards: BUILD.order_file(make_order(), write=is_executing())


def order_of(job):
    return order_file(lambda: BUILD.ledger.order(job))
