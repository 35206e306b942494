"""What the explorer knows and has been asked for, with no widget in it."""
