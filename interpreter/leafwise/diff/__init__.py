"""`diff`: what changed between two revisions, by algebra and in dollars."""
