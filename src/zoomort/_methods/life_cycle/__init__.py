"""One model of a whole series of stages."""
