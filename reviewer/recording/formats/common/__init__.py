"""The code that the readers of several formats share."""
