"""Study files: a model, its data and the settings of each analysis, in one or more scenarios."""
