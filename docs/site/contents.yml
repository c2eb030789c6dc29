root: README
subtrees:
  - caption: Tutorials
    entries:
      - file: docs/tutorial-theorems
      - file: docs/tutorial
  - caption: Notebooks
    entries:
      - glob: notebooks/*
  - caption: How-to
    entries:
      - file: docs/verification
      - file: docs/proofs
      - file: docs/hard-instances
      - file: docs/advice
      - file: docs/learning
      - file: docs/markets
      - file: docs/figures
  - caption: Theory
    entries:
      - file: docs/paper-map
      - file: docs/own-results
      - file: docs/errata
      - file: docs/integer-programs
      - file: docs/studies
  - caption: Reference
    entries:
      - file: docs/commands
      - file: docs/files
      - file: docs/api
      - file: docs/reference
      - file: docs/gallery
      - file: docs/performance
  - caption: For maintainers
    entries:
      - file: docs/architecture
      - file: CONTRIBUTING
