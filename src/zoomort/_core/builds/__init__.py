"""Where the compiled kernels go: a package for each instruction set."""
