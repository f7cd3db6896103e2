"""Only for opening pickles of release 0.2.0."""
