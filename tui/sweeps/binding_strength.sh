# Fig. 6A to C: from hardly any binding to a pair that never parts.
ttc sweep --vary binding_energy=-2:10:25 --vary ribosome_rate=5:25:5 --metrics protected_fraction
