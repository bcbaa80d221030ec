"""The Monte Carlo engine (JCGM 101 and 102). It knows distributions and expressions, and nothing of models."""
