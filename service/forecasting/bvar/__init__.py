"""A Bayesian vector autoregression with the Minnesota prior, as in the Bank of Finland's monthly model."""
