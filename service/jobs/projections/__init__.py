"""Projections in the API's terms: shaping their years, and reading, summing, solving, comparing and rerunning them."""
