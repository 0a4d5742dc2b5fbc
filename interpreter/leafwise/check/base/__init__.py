"""`check --base`: whether what had taken effect at a git commit is still as it was there."""
