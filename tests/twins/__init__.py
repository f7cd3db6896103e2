"""Slow, plain versions of the kernels, and simulations. Nothing here imports zoomort."""
