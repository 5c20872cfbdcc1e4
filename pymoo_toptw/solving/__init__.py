"""From stops and options to a saved plan: the one implementation behind `toptw solve` and `solve`.

This file imports nothing, so that `toptw check` can read and save without importing pymoo.
"""
