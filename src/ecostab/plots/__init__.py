"""Plain descriptions of plots, and their renderers for terminals and for print."""
