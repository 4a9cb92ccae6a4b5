"""The qrlab command."""
