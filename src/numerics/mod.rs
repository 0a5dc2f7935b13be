//! The typed numerical core. It knows nothing of QAOA.
