"""The module has no Python names: other kernels call its C functions."""
