"""A folder for each method, with all that is its own above the arrays. `zoomort._catalogue` lists them."""
