- id: leafwise-check
  name: leafwise check
  description: Validate the tariff books in this repository.
  entry: leafwise check . --quiet
  language: python
  always_run: true  # A commit that only deletes files matches no file pattern.
  pass_filenames: false
  stages: [pre-commit, pre-merge-commit, pre-push, manual]  # Without these it would run for commit-msg and others too.
  minimum_pre_commit_version: "3.2.0"  # The first with those names for the stages.
