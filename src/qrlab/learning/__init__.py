"""Agents that learn a policy, and an environment for other agents."""
