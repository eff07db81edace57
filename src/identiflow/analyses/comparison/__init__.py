"""What a study makes of all its scenarios: they are set beside each other, and beside a paper."""
