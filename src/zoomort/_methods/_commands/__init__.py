"""The options that several commands share. They are imported for `--help`, and so load no pandas."""
