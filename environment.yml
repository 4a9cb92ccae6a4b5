# For conda users. pyproject.toml lists the dependencies, and requirements.lock pins them.
name: qrlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .
