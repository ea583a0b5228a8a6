"""Finding plugins, and the hooks that they implement."""
