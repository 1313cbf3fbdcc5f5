"""The readers, with one module or folder for each format. ``table`` lists them."""
