site_name: identiflow
site_description: Which parameters of a compartmental model do the data determine?
use_directory_urls: false  # so that the site opens from disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]
plugins: [search, offline]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy, search.highlight]
markdown_extensions: [md_in_html, pymdownx.superfences, {toc: {permalink: true}}]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/known-yet.md
      - how-to/intervention.md
      - how-to/prior.md
      - how-to/ages.md
      - how-to/places.md
      - how-to/survey.md
      - how-to/weather.md
  - Reference:
      - data.md
      - models.md
      - studies.md
      - priors.md
      - timeline.md
      - report.md
      - results.md
      - workflow.md
      - cluster.md
      - archive.md
      - python.md
      - petab.md
      - glossary.md
  - Explanation:
      - verdicts.md
      - methods.md
      - structural.md
      - reproduction.md
      - examples.md
      - performance.md
  - For developers:
      - architecture.md
      - extending.md
