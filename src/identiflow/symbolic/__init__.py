"""What follows from a model's equations alone: R0 and structural identifiability."""
