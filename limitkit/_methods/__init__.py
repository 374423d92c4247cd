"""The method protocol, the registry and the entry to solving."""
