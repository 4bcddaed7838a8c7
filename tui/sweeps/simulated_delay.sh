# A simulated sweep: each point has a standard error, and the seed repeats it.
ttc sweep --vary ribosome_rate=6:24:10 --metrics delay --method simulate --trajectories 2000 --seed 1
