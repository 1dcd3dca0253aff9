"""Fisher's weighted moving average (Dobrescu 2013), and the choice of its length."""
