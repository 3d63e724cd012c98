"""The field simulation: the real tracker in a made-up world. See docs/simulation.md."""
