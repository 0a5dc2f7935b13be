//! Gap certificates for the Coq checker.
