// Package handler is how a simulator written in Go joins a federation.
package handler
