"""Problems, and runs of the (1+1) EA on them."""
