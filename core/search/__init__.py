"""What every search shares: the backend's contract, the run, the driver and the result."""
