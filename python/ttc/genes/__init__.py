"""Real genes: reading them, turning their sequence into rates, and scanning genomes."""
