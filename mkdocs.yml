site_name: mbqc-lattice
site_dir: build/site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_source: false
            show_bases: false
            show_root_toc_entry: false
            filters: public

nav:
  - Contents: index.md
  - Start:
      - tutorial.md
      - concepts.md
  - Tasks:
      - inputs.md
      - maps.md
      - parameters.md
      - placing.md
      - by-hand.md
      - devices.md
      - estimate.md
      - should-i-encode.md
      - noise.md
      - pictures.md
      - exports.md
      - codes.md
      - graphs.md
      - optics.md
  - How it works:
      - machine.md
      - rounds.md
      - verified.md
      - surface.md
      - optimization.md
      - verification.md
  - Reference:
      - usage.md
      - python.md
      - schedule-format.md
      - papers.md
      - benchmarks.md
      - architecture.md
