"""What a method is, how one is found and run, and the search that they share."""
