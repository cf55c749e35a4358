"""Equilibrium under any F, reference points, and what follows from them."""
