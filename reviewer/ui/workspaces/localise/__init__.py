"""The Localise workspace: where a seizure starts."""
