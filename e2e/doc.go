// Package e2e tests the tandem command as its users run it: real processes,
// over a real broker.
package e2e
