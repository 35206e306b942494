"""The child process that keeps kernels loaded, for previews, the inspector and exports."""
