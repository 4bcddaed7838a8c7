# Fig. S4: a tether longer than the protected range leaves room for Rho.
ttc sweep --vary interaction_range=0:100:26 --ribosome-rate 20 --metrics protected_fraction
