"""The sectoral module (Dobrescu 2018): forecast margins and shares, RAS, then Leontief."""
