"""Comparing models by their scores. Everything here is pure: frames or arrays in, frames or arrays out."""
