"""How observations scatter around the model: a file for each family of distributions.

`family` says what a family provides, and `registry` finds one by its `kind`. Nothing here loads Numba.
"""
