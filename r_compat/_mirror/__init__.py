"""The mirror: R's partDSA in Python, with its numbers and its faults. It never starts R."""
