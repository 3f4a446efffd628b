"""Live sources. Each protocol is one module whose `listen` fills an intake, and yields once it is connected."""
