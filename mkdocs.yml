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
      - ices-request.md
      - coming-from-r.md
      - upgrading.md
  - Build an operating model:
      - from-a-length.md
      - fitting-an-assessment.md
      - assessments.md
      - stock-synthesis.md
      - structure.md
      - mixed-fisheries.md
      - changing-biology.md
      - elasticity.md
      - stock-analyses.md
  - Test procedures:
      - scenario-files.md
      - procedures.md
      - data-limited-rules.md
      - estimators.md
      - observation.md
      - implementation.md
      - long-runs.md
  - Decide:
      - performance.md
      - report.md
      - tuning.md
      - value-of-information.md
      - reference-points.md
      - data-levels.md
      - advice.md
  - Extend:
      - writing-a-process.md
      - writing-a-procedure.md
      - writing-a-statistic.md
  - Reference:
      - model.md
      - processes.md
      - commands.md
      - input-formats.md
      - speed.md
      - validation.md
      - architecture.md
      - api.md
