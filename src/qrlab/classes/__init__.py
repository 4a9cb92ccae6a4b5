"""Trajectory classes: the paths that share a matrix of transition counts."""
