"""One file that holds studies, their results, and all that is needed to make those again."""
