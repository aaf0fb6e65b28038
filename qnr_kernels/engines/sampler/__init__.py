"""The engine that knows a state only by its shots: ideal, noisy, or from a device."""
