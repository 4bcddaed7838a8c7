# Li and Chou's Fig. 4: coupling is high where the ribosome outruns the RNAP's mean speed.
ttc sweep --vary ribosome_rate=3:27:25 --vary rnap_rate=3:27:25 --metrics coupling
