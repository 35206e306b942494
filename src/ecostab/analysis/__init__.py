"""What can be said of any community: the shared metrics, the inspection, and users' series."""
