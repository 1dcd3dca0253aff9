"""What one table or a pair of tables says: multipliers, linkages, impacts, decomposition, dynamics and volumes."""
