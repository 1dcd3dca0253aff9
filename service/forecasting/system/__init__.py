"""Systems of the caller's own equations (Dobrescu 2013, section II)."""
