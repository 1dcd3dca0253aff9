"""The demand-side approach (Dobrescu 2013): national totals spread over sectors, then Leontief."""
