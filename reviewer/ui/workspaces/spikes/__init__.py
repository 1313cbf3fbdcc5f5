"""The Spikes workspace, in which spikes are reviewed by cluster."""
