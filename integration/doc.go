// Package integration tests the container image, the Compose file, the Helm
// chart and the largest example. Tests that need Docker have Container in their names.
package integration
