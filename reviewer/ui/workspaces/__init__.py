"""The panels that a workspace shows under the traces."""
