"""Taking inflation out: constant prices, chain-linked volumes and price indices."""
