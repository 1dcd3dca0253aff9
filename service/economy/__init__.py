"""Input-output tables and the arithmetic on them."""
