"""What follows from projected value added and output: growth, wages, jobs, emissions and other satellites."""
