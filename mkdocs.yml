site_name: cadbal
site_description: Balance rotors and crankshafts from their CAD models
strict: true
use_directory_urls: false  # so that the site also opens from a folder
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
  navigation_depth: 2
extra_css: [site.css]
markdown_extensions:
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: true
            show_source: false
            show_labels: false
            show_if_no_docstring: true
            show_signature_annotations: true
            members_order: source
            filters: ["!^_"]

nav:
  - Start:
      - index.md
      - page.md
      - cheat-sheet.md
  - Tasks:
      - A fan: tasks/fan.md
      - A pump assembly: tasks/pump.md
      - A single-cylinder crank: tasks/single-cylinder.md
      - A V8: tasks/v8.md
      - Your own dimensions: tutorial-tuning.md
      - A pipeline: tasks/pipeline.md
      - An FE run: tasks/fe-run.md
  - Topics:
      - commands.md
      - findings.md
      - job.md
      - typing.md
      - files.md
      - machines.md
      - mechanisms.md
      - tolerances.md
      - corrections.md
      - review.md
      - engines.md
      - tuning.md
      - freecad.md
      - scatter.md
      - rigidity.md
      - without-a-model.md
      - fea.md
      - pipelines.md
      - plugins.md
  - Reference:
      - glossary.md
      - reference/job-keys.md
      - reference/codes.md
      - reference/api.md
      - reference/sdk.md
      - theory.md
  - How far to trust it:
      - limits.md
      - validation.md
      - performance.md
      - architecture.md
