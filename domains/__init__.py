"""The built-in planning domains. Each is a plugin, and none imports another."""
