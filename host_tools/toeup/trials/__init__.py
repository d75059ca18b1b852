"""Fault trials: a shimmed unit on a simulated walk, under the pin checker."""
