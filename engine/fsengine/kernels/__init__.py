"""Compiled numerics. Kernels take arrays and named tuples, and check nothing."""
