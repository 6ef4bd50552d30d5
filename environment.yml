# The conda route: `conda env create -f environment.yml`, `conda activate orsa`, then `orsa build`.
# Conda supplies Python and make; pip installs the same pinned versions as `make report` does.
name: orsa
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --constraint constraints.txt
      - arch>=8
      - beautifulsoup4>=4.12
      - chainladder>=0.10
      - distributed>=2025.1
      - filelock>=3.12
      - hypothesis>=6.100
      - ipykernel>=6.29
      - jupyter-book>=1.0.4,<2
      - jinja2>=3.1
      - jupyter>=1.1
      - markdown-it-py>=3
      - matplotlib>=3.10
      - mdit-py-plugins>=0.4
      - nbformat>=5.10
      - nbval>=0.11
      - numpy>=2.2
      - openpyxl>=3.1
      - pandas>=3
      - papermill>=2.6
      - playwright>=1.50
      - pillow>=10
      - pybtex>=0.24
      - pydantic>=2.11
      - pypandoc-binary>=1.15
      - pypdf>=5
      - pytest-xdist>=3.6
      - pytest>=9
      - python-calamine>=0.4
      - pyyaml>=6
      - quantlib>=1.38
      - rich>=13
      - scipy>=1.15
      - sphinx-mathjax-offline>=0.0.2
      - statsmodels>=0.14.5
      - typer>=0.15
      - typst>=0.14
      - xlsxwriter>=3.2
      - --editable .
