site_name: mse
site_description: Management strategy evaluation for fisheries
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_labels: false
            show_if_no_docstring: true
            heading_level: 2
            inherited_members: true  # many fields lie in private bases
            filters: ["!^_", "!^(parameters|replace|validate)$"]  # shown once, under Component
nav:
  - index.md
  - Start:
      - tutorial.md
      - coming-from-r.md
      - ices-request.md
  - The stock:
      - model.md
      - processes.md
      - structure.md
      - stock-analyses.md
      - elasticity.md
      - data-levels.md
      - fitting-an-assessment.md
      - assessments.md
      - conditioning-with-draws.md
      - stock-synthesis.md
      - changing-biology.md
  - Management:
      - procedures.md
      - observation.md
      - mixed-fisheries.md
      - performance.md
      - tuning.md
      - value-of-information.md
      - report.md
      - advice.md
  - Extend:
      - writing-a-process.md
      - writing-a-procedure.md
  - Look up:
      - scenario-files.md
      - commands.md
      - input-formats.md
      - labelled-data.md
      - speed.md
      - validation.md
      - architecture.md
      - api.md
