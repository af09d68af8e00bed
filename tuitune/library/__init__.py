"""What is done with saved files: listing, printing and exporting them."""
