"""The HTTP layer. It holds no arithmetic."""
