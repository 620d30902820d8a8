"""The parts that every family shares. They know nothing of networks."""
