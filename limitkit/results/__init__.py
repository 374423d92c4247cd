"""What every method returns, as records that can be printed and saved."""
