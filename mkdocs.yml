# The manual and the API reference as a site: pip install -e '.[docs]', then mkdocs serve.
site_name: limitkit
site_description: Limit analysis in soil
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

# This writes the reference's pages, and takes the menu from docs/index.md.
hooks: [docs/api_reference.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            # Types stand in the signatures, so a docstring need not repeat them.
            docstring_options: { warn_missing_types: false }
            extensions: [docs/api_reference.py:Markdown]
            filters: ["!^_", "!^model_"]
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
            line_length: 90
