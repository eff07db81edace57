"""A sampler for any density that is cheap in batches. It knows nothing of models; `chain` is the way in."""
