"""What the Snakefile, its rules and their scripts need beyond the analyses."""
