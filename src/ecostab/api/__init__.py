"""The public functions, which the commands and the explorer call too."""
