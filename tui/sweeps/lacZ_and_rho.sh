# The chance that lacZ is transcribed to its end, with its own codons and pause sites.
ttc sweep --example lacZ --codon-rates e_coli --pause-motif --termination-rate 0.02 \
    --vary ribosome_rate=6:24:10 --metrics completion_probability
