"""From the lines of national accounts and forecasts to the assumptions of a projection."""
