"""The tests that Dobrescu (2013, section II) applies to series and to a system's residuals."""
