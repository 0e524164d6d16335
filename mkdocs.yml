# `make docs` builds the manual. `mkdocs serve` shows it with its search, which browsers block on plain files.
site_name: tailcore
site_dir: build/manual
use_directory_urls: false
strict: true
hooks: [docs/site_layout.py]
watch: [README.md, tailcore]

theme:
  name: material
  font: false  # web fonts would be an outside request
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
  features: [navigation.sections, toc.integrate, content.code.copy, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # Keeps Greek letters, so that a link has the same anchor in the repository and on the site.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            # The keywords that **options takes are documented one by one.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            separate_signature: true
            inherited_members: true
            group_by_category: false

nav:
  - Start: README.md
  - For analysts:
      - Guide: docs/guide.md
      - Formats: docs/formats.md
      - Download: docs/download.md
      - Covariates: docs/covariates.md
      - Two pollutants: docs/pollutants.md
      - Review and episodes: docs/review.md
      - Limits and alert rules: docs/alerts.md
      - Joint risk: docs/risk.md
      - Regression: docs/regression.md
  - For programmers:
      - Commands: docs/commands.md
      - Python: docs/python.md
      - Notebooks: docs/notebooks/README.md
      - Reference: docs/reference.md
      - Changelog: CHANGELOG.md
  - Statistics:
      - Method: docs/method.md
      - Margins: docs/margins.md
      - Shared extremes (χ): docs/chi.md
      - Benchmarks: docs/benchmarks.md
  - Data:
      - Built-in data: data/README.md
      - Real networks: docs/real-data.md
      - Terms of the data: LICENSE-DATA.md
  - For maintainers:
      - Deployment: docs/deployment.md
      - Architecture: docs/architecture.md
      - Contributing: CONTRIBUTING.md
