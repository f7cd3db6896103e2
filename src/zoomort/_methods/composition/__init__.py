"""What the animals are made up of."""
