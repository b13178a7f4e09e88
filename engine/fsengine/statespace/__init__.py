"""Models in state space form, their exactly diffuse filter, maximum likelihood and smoother."""
