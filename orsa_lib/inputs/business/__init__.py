"""The insurance business: its lines, triangles, contracts and budget."""
