# Fig. 7A to C: a ribosome that starts late may never catch up.
ttc sweep --vary initiation_rate=log:0.01:100:17 --ribosome-rate 20 --metrics rnap_velocity
