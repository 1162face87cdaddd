// Package conformance has only a test, which holds every client of the gateway to one set of cases. See README.md.
package conformance
