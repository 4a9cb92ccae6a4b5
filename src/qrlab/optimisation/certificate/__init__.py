"""A proved upper bound on J. docs/certificate.md gives the argument."""
