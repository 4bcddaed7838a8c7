import sys

from ttc.cli import main

sys.exit(main(["tui", *sys.argv[1:]]))
