site_name: demostat
# So that the site also opens from a folder, with no server.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: readthedocs
  # It would come from another site.
  highlightjs: false
plugins:
  - search
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - how-to.md
  - tutorial.md
  - Data:
      - inputs.md
      - files.md
      - formats.md
      - registers.md
      - areas.md
      - databases.md
  - Methods:
      - methods/nuptiality.md
      - methods/nuptiality-analyses.md
      - methods/life-cycle.md
      - methods/at-risk.md
      - methods/life-tables.md
      - methods/smoothing.md
      - methods/reproduction.md
      - methods/decomposition.md
      - methods/intervals.md
  - Results:
      - reports.md
      - r.md
  - Evidence:
      - crosscheck.md
      - tabulations.md
      - synthetic.md
      - speed.md
  - Reference:
      - commands.md
      - python.md
      - glossary.md
      - upgrading.md
      - architecture.md
