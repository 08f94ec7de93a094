"""What test_chaos.py needs to run the programs of examples/ under load."""
