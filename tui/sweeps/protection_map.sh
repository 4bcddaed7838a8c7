# The same grid: the share of the time for which the RNAP is shielded from Rho.
ttc sweep --vary ribosome_rate=3:27:25 --vary rnap_rate=3:27:25 --metrics protected_fraction
