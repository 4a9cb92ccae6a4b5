"""The protocol as a quantum circuit, and J from that circuit's measured shots."""
