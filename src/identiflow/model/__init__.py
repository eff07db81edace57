"""Model files: read as text, parsed into SymPy, never evaluated as Python."""
