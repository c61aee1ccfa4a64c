# `make docs` gathers the pages with docs/tools/pages.py, and then builds this.
site_name: evsi-ps
site_description: Value of information from a probabilistic sensitivity analysis
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # so that the site fetches nothing
  palette: {primary: teal}
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]
extra_css: [site.css]
markdown_extensions: [tables, attr_list, pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true  # the reading options are written into their docstrings on import
            extensions: [docs/tools/tidying.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            filters: ["!^_"]
            inherited_members: [plot]
            merge_init_into_class: true
            separate_signature: true
            line_length: 90
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start: README.md
  - Contents: docs/README.md
  - docs/first-analysis.md
  - Choosing and reporting: docs/choosing.md
  - Worked analyses:
      - An Excel model to a trial size: vignettes/run-workbook.md
      - An export to a trial size: vignettes/trial-size.md
      - An Excel model's 1,000 runs: vignettes/excel-model.md
      - Immature survival: vignettes/immature-survival.md
      - Your own design: vignettes/own-study.md
      - In R, from a bcea object: R/vignettes/bcea.md
      - Beyond health economics: vignettes/nested-expectations.md
  - Manual:
      - docs/workbooks.md
      - docs/files.md
      - Priors: docs/priors.md
      - docs/studies.md
      - The best size: docs/best-size.md
      - docs/scenarios.md
      - docs/diagnostics.md
      - docs/reports.md
      - docs/methods.md
  - Ways to use it:
      - docs/app.md
      - docs/r.md
      - docs/voi-and-bcea.md
      - docs/command-line.md
      - docs/api.md
  - Python reference:
      - reference/functions.md
      - reference/designs.md
      - reference/problems.md
  - Background:
      - docs/estimator.md
      - docs/simulation.md
      - docs/benchmarks.md
      - docs/reproduction.md
      - docs/architecture.md
      - CHANGELOG.md
