"""Input-output tables, their accounting checks and classifications, aggregation, RAS and the Leontief system."""
