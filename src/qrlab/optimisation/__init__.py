"""Search, certificate, degeneracy, plateaus and crossovers."""
