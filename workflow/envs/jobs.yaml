# What a job needs under --software-deployment-method conda. qrlab itself is found beside the workflow.
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - jinja2>=3.1
      - llvmlite>=0.50
      - markupsafe>=2.1
      - matplotlib>=3.10
      - numpy>=2.2
      - pandas>=3.0
      - pyarrow>=20
      - pydantic>=2.11
      - pygments>=2.19
      - python-flint>=0.9
      - pyyaml>=6.0
      - scipy>=1.15
