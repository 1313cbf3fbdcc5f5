"""The page on which the window starts, with its list of studies."""
