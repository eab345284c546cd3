"""Linear algebra modulo a prime, in which no threshold decides a rank. Start with `modular`."""
