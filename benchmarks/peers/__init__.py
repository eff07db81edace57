"""The other tools. They run in an environment of their own, which does not hold identiflow."""
