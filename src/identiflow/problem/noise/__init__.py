"""How observations scatter around the model."""
