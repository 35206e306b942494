"""The explorer's own warm process, for previews, the inspector and exports."""
