site_name: exactgeo
site_dir: build/site
use_directory_urls: false  # So that the pages open from the disk too.
strict: true
exclude_docs: "*.py\n!examples/*.py"
hooks: [docs/site_hooks.py]
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions: [tables, pymdownx.superfences, pymdownx.highlight: {noclasses: true}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            extensions: [docs/site_hooks.py:FencedExamples]
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - index.md
  - tasks.md
  - Guides: [guide-kernel.md, guide-prompt.md, reference-data.md]
  - Solids: [solids.md, audit.md]
  - Shapes: [numbers.md, shapes.md, splines.md, surfaces.md, paths.md, simplices.md, polytopes.md]
  - Queries: [intersections.md, surface-intersections.md, distance.md, sides.md, convex-domains.md, enclosures.md]
  - Predicates and proofs: [predicates.md, proving.md, certificates.md]
  - Files and commands: [files.md, commands.md]
  - The product: [guarantees.md, limits.md, benchmarks.md, architecture.md]
  - Reference: [api.md]  # `site_hooks.py` adds the pages that it makes from docstrings.
