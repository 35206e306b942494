"""Reading matrices, vectors and abundances from files as people save them."""
