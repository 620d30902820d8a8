"""Networks, histograms, message logs and trees, and their readers."""
