"""What follows from a model's equations alone: structural identifiability, and R0.

The way to a structural verdict is `system` (one site's equations), `timeline` (their smooth phases),
`site_rank` and `rank` (what the observations reveal), then `local_verdicts` and `global_verdicts`.
"""
