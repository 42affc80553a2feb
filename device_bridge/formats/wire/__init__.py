"""The wire protocol, and a file of its frames. docs/wire-protocol.md is the specification."""
