"""What only arXiv:2604.13096 has: its closed forms and its claims."""
