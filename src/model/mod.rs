//! Protocols as plain, validated data.
