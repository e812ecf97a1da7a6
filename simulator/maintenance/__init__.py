"""Schedule and value: the work log, its prices, and who pays. docs/claims.md has the rules."""
