"""How soon standing cold water warms, and how long each tap must then run."""
