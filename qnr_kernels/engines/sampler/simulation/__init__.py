"""Backends that simulate. They alone hold a quantum state, and they give out nothing but shots."""
