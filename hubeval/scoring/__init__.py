"""Scores and conversions. Everything here is pure: frames or arrays in, frames or arrays out."""
