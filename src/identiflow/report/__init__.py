"""The HTML report of a study, the index of studies, and their figures."""
