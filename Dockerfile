# An image in which ./reproduce needs no network. docs/machines.md says how to run it.
# Any base with bash and a Python from 3.8 on, with pip, will do.
ARG BASE=python:3.11-slim-bookworm
FROM ${BASE}

COPY . /opt/qrlab
RUN export UV_NO_CACHE=1 PIP_NO_CACHE_DIR=1 UV_PYTHON_INSTALL_DIR=/opt/python \
    && sh /opt/qrlab/reproduce --version \
    && chmod -R a+rX /opt

# The work folder is apart from the code, so that a mounted results/ does not hide the snapshot.
WORKDIR /work
RUN printf '#!/bin/sh\nexec sh /opt/qrlab/reproduce --directory /work "$@"\n' > reproduce \
    && cp /opt/qrlab/config.yaml . \
    && mkdir .snakemake results \
    && chmod a+rx reproduce \
    && chmod 1777 . .snakemake results

ENV PATH=/opt/qrlab/.venv/bin:$PATH
CMD ["./reproduce"]
