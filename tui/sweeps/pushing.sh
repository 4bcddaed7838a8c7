# Fig. 5A: a ribosome that pushes the RNAP out of its pauses speeds transcription up.
ttc sweep --vary push_energy=0:5:21 --ribosome-rate 20 --metrics rnap_velocity
