"""What every method returns, and how it is saved and shown."""
